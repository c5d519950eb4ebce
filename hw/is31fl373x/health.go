package is31fl373x

import (
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

const (
	// scanGain is the global current that open/short detection needs.
	scanGain = 1
	// scanTime covers two scan cycles, 3.264 ms, on the slowest oscillator.
	scanTime = 4 * time.Millisecond

	refreshSteps = 9
	// busyPageChanges is the number of page changes between two refreshes that makes
	// the second rewrite everything. A reset during a page change leaves no
	// trace, which matters once they come at the rate of a fade.
	busyPageChanges = 24
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	d.regs.Poll(true) // the lock register is outside the pages, so shutdown does not affect it
	d.status[0].Finished = 0
	if d.hasFiniteBreath() {
		d.status[0].Finished = d.readFinished()
	}
	return d.status[:], d.finish()
}

// Refresh implements [hw.Device]. It does not disturb a breath: B_EN keeps its
// value, and the time update register is left out.
func (d *Dev) Refresh() error {
	if !d.shadowValid {
		return nil
	}
	d.regs.ResumeBatches(batchTest, pagePWM, d.dotRegisters())
	steps := 1
	if d.pageChanges >= busyPageChanges {
		steps = refreshSteps
	}
	for range steps {
		d.refresh(d.refreshStep)
		d.refreshStep = (d.refreshStep + 1) % refreshSteps
	}
	d.regs.Select(pagePWM) // spares the next frame a page change
	d.pageChanges = 0
	return d.finish()
}

// refresh rewrites the registers of one of the nine steps. Steps 3 to 5 each
// take a third of the PWM page, and 6 to 8 a third of the breath page.
func (d *Dev) refresh(step int) {
	switch step {
	case 0:
		d.regs.Rewrite(pageEnable, 0, bitmapSize)
	case 1:
		d.regs.Rewrite(pageFunction, regConfig, regTimeUpdate)
		d.regs.Rewrite(pageFunction, regPullUp, regReset)
	case 2:
		d.regs.WriteDirect(regInterruptMask, breathInterrupt)
	default:
		const third = pageSize / 3
		start := step % 3 * third
		d.regs.Rewrite(paged.Page(step/3), start, min(start+third, d.dotRegisters()))
	}
}

// Fallbacks implements [hw.FallbackReporter].
func (d *Dev) Fallbacks() []hw.Fallback { return d.regs.Fallbacks(&d.readingStatus) }

// Scan implements [hw.Device], as the datasheet's "Open/short detect function"
// describes. The chip tests only enabled dots, so the scan keeps to maxLit by
// enabling a group at a time. That does not stop a breath.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.shadowValid {
		return nil, paged.ErrNotConnected
	}
	if d.readingStatus.IsOff() {
		return nil, paged.ErrScanUnreadable
	}
	d.regs.Set(pageFunction, regGain, 0, false)
	// A dot is judged by its voltage under current, so dark ones are lit too.
	clear(d.want[:])
	for _, dot := range d.fitted {
		d.want[dot*d.stride] = 255
	}
	d.regs.Write(pagePWM, 0, d.want[:d.dotRegisters()], false)

	var faults []hw.Fault
	for group := range slices.Chunk(d.fitted, max(maxLit, 1)) {
		faults = append(faults, d.scanGroup(group)...)
	}
	if err := d.finish(); err != nil {
		return nil, err
	}
	return faults, nil
}

// scanGroup tests some dots, and leaves the gain at 0.
func (d *Dev) scanGroup(dots []int) []hw.Fault {
	enabled := d.bitmap(dots)
	config := d.regs.Shadow(pageFunction)[regConfig]&^configDetect | configRun
	// The writes are forced, since noise in these registers would give a false report.
	d.regs.Write(pageEnable, 0, enabled[:], true)
	d.regs.Set(pageFunction, regGain, scanGain, true)
	// The test starts when OSD goes from 0 to 1 (Table 13).
	d.regs.Set(pageFunction, regConfig, config, true)
	d.regs.Set(pageFunction, regConfig, config|configDetect, true)
	d.regs.Wait(scanTime)

	d.regs.Select(pageEnable)
	results := d.regs.Read(regOpen, 2*bitmapSize)
	open, short := results[:bitmapSize], results[bitmapSize:]
	var faults []hw.Fault
	for _, dot := range dots {
		index, bit := d.bitOf(dot)
		if open[index]&bit != 0 {
			faults = append(faults, hw.Fault{Dot: dot})
		}
		if short[index]&bit != 0 {
			faults = append(faults, hw.Fault{Dot: dot, Short: true})
		}
	}
	d.regs.Set(pageFunction, regGain, 0, false)
	return faults
}
