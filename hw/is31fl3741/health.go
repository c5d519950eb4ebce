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

	// The PWM is refreshed in four steps, the scaling in four more, and the
	// function page in a ninth.
	stepsPerPair = 4
	refreshSteps = 2*stepsPerPair + 1
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	if d.shadowValid {
		d.checkWitness()
	}
	return d.status[:], d.finish()
}

// Refresh implements [hw.Device].
func (d *Dev) Refresh() error {
	if !d.shadowValid {
		return nil
	}
	const half = pageSize / 2
	from := d.refreshStep % stepsPerPair * half
	to := min(from+half, dots)
	switch {
	case d.refreshStep < stepsPerPair:
		d.writePair(pagePWM, &d.want, from, to, true)
	case d.refreshStep < 2*stepsPerPair:
		d.writeScale(from, to)
	default:
		d.regs.Rewrite(pageFunction, regConfig, regPulls)
		d.writeOptions()
	}
	d.refreshStep = (d.refreshStep + 1) % refreshSteps
	return d.finish()
}

// Scan implements [hw.Device], by Tables 11 and 14. A dot is judged by its
// voltage under current, so only those that are lit count.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.shadowValid {
		return nil, paged.ErrNotConnected
	}
	var faults []hw.Fault
	for group := range slices.Chunk(d.fitted, max(maxLit, 1)) {
		d.regs.Set(pageFunction, regGain, 0, false)
		clear(d.want[:])
		for _, dot := range group {
			d.want[position(dot)] = 255
		}
		d.writePWM(false)
		d.regs.Set(pageFunction, regGain, scanGain, true)
		faults = append(faults, d.detect(group, configDetectOpen)...)
		faults = append(faults, d.detect(group, configDetectShort)...)
	}
	d.regs.Write(pageFunction, regConfig, []byte{configRun, 0}, false)
	d.checkWitness() // a reset during the scan would look like a clean result
	if err := d.finish(); err != nil {
		return nil, err
	}
	return faults, nil
}

// detect runs one of the two tests, which share their result registers. A test
// starts when OSDE leaves 00 (Table 11).
func (d *Dev) detect(group []int, test byte) []hw.Fault {
	d.regs.Set(pageFunction, regConfig, configRun, true)
	d.regs.Set(pageFunction, regConfig, configRun|test, true)
	d.regs.Wait(2*d.config.cycle + detectMargin)
	results := d.regs.Read(regResults, lines*resultsPerLine)
	var faults []hw.Fault
	for _, dot := range group {
		line, channel := dot/channels, dot%channels
		result := results[line*resultsPerLine+channel/8]
		if result&(1<<(channel%8)) != 0 {
			faults = append(faults, hw.Fault{Dot: dot, Short: test == configDetectShort})
		}
	}
	return faults
}
