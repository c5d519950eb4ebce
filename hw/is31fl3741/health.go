package is31fl3741

import (
	"errors"
	"fmt"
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
	running := d.shadowValid && d.regs.Shadow(pageFunction)[regConfig]&configRun != 0
	d.regs.Poll(running)
	return d.status[:], d.finish()
}

// Refresh implements [hw.Device].
func (d *Dev) Refresh() error {
	if !d.shadowValid {
		return nil
	}
	d.regs.ResumeBatches(batchTest, pagePWM, pageSize)
	const half = pageSize / 2
	from := d.refreshStep % stepsPerPair * half
	to := min(from+half, dots)
	switch {
	case d.refreshStep < stepsPerPair:
		d.writePair(pagePWM, &d.want, from, to, true)
	case d.refreshStep < 2*stepsPerPair:
		d.refreshScale(from, to)
	default:
		d.regs.Rewrite(pageFunction, regConfig, regPulls)
		d.writeOptions()
	}
	d.refreshStep = (d.refreshStep + 1) % refreshSteps
	return d.finish()
}

// refreshScale rewrites a range of the scaling.
//
// After a reset that goes unnoticed, writes meant for other pages land on page 0,
// the first PWM page, until the next page change. Those dots stay dark only as
// long as their scaling is 0. So without a witness, their PWM is rewritten first.
func (d *Dev) refreshScale(from, to int) {
	if !d.regs.WitnessArmed() {
		d.writePair(pagePWM, &d.want, from, to, true)
	}
	d.writeScale(from, to)
}

// Fallbacks implements [hw.FallbackReporter].
func (d *Dev) Fallbacks() []hw.Fallback { return d.regs.Fallbacks(&d.scanning) }

// Scan implements [hw.Device], by Tables 11 and 14. A dot is judged by its
// voltage under current, so only those that are lit count.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.config.readBack {
		return nil, fmt.Errorf("a scan needs READ_BACK: %w", errors.ErrUnsupported)
	}
	if !d.shadowValid {
		return nil, paged.ErrNotConnected
	}
	if err := d.prepareScan(); err != nil {
		return nil, err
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
	d.regs.CheckWitness() // a reset during the scan would look like a clean result
	if err := d.finish(); err != nil {
		return nil, err
	}
	return faults, nil
}

// prepareScan checks that the results of a scan can be read. They can if the
// register that shows a reset reads back. Otherwise it tests the function page,
// which holds the results. It then also rewrites the scaling, because an unnoticed
// reset darkens the dots, and a scan skips dark dots.
func (d *Dev) prepareScan() error {
	if d.regs.WitnessArmed() {
		d.scanning.SwitchOn()
		return nil
	}
	if d.regs.Test(&d.scanning, d.functionPageReadsBack) {
		d.refreshScale(0, dots)
	}
	d.writeOptions()
	if err := d.finish(); err != nil {
		return err
	}
	if d.scanning.IsOff() {
		return paged.ErrScanUnreadable
	}
	return nil
}

// functionPageReadsBack tests the register of the de-ghost resistors, and leaves it changed.
func (d *Dev) functionPageReadsBack() bool {
	const pattern = 0x66
	d.regs.ForgetPage()
	d.regs.Select(pageFunction)
	d.regs.WriteDirect(regPulls, pattern)
	return d.regs.ReadRegister(regPulls) == pattern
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
