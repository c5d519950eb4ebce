package is31fl3741

import (
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

const (
	// scanGain is the global current that open/short detection needs.
	scanGain = 1
	// detectMargin lets the comparators settle, beyond two scan cycles.
	detectMargin = time.Millisecond

	refreshSteps = 9
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	if d.written {
		d.checkWitness()
	}
	return d.status[:], d.done()
}

// Refresh implements [hw.Device].
func (d *Dev) Refresh() error {
	if !d.written {
		return nil
	}
	const half = pageSize / 2
	switch from := d.refreshStep % 4 * half; d.refreshStep / 4 {
	case 0:
		d.writePair(pagePWM, &d.want, from, min(from+half, dots), true)
	case 1:
		d.writeScale(from, min(from+half, dots))
	default:
		d.regs.Rewrite(pageFunction, regConfig, regPulls)
		d.writeOptions()
	}
	d.refreshStep = (d.refreshStep + 1) % refreshSteps
	return d.done()
}

// Scan implements [hw.Device], by Tables 11 and 14. A dot is judged by its
// voltage under current, so only those that are lit count.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.written {
		return nil, paged.ErrNotConnected
	}
	var faults []hw.Fault
	for batch := range slices.Chunk(d.fitted, max(maxLit, 1)) {
		d.regs.Set(pageFunction, regGain, 0, false)
		clear(d.want[:])
		for _, dot := range batch {
			d.want[position(dot)] = 255
		}
		d.writePWM(false)
		d.regs.Set(pageFunction, regGain, scanGain, true)
		faults = d.detect(faults, batch, configDetectOpen)
		faults = d.detect(faults, batch, configDetectShort)
	}
	d.regs.Write(pageFunction, regConfig, []byte{configRun, 0}, false)
	d.checkWitness() // or a reset on the way would pass for a clean result
	if err := d.done(); err != nil {
		return nil, err
	}
	return faults, nil
}

// detect runs one of the two tests, which share their result registers.
func (d *Dev) detect(faults []hw.Fault, batch []int, test byte) []hw.Fault {
	d.regs.Set(pageFunction, regConfig, configRun, true)
	d.regs.Set(pageFunction, regConfig, configRun|test, true)
	d.regs.Wait(2*d.config.cycle + detectMargin)
	results := d.regs.Get(regResults, lines*resultsPerLine)
	for _, dot := range batch {
		if line, channel := dot/channels, dot%channels; results[line*resultsPerLine+channel/8]>>(channel%8)&1 != 0 {
			faults = append(faults, hw.Fault{Dot: dot, Short: test == configDetectShort})
		}
	}
	return faults
}
