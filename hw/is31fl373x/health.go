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
	// busyTurns is the number of page changes between two refreshes that makes
	// the second rewrite everything. A reset during a page change leaves no
	// trace, which matters once they come at the rate of a fade.
	busyTurns = 24
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	if d.armed {
		d.regs.Expect(regLock, unlocked)
	} else if d.arm(); d.armed {
		d.regs.Fail(hw.ErrReset) // for all that anyone could tell
	}
	d.status[0].Finished = 0
	if d.endsByItself() {
		d.status[0].Finished = d.regs.Get(regInterruptStatus, 1)[0] >> finishedShift & 7
	}
	return d.status[:], d.done()
}

// Refresh implements [hw.Device]. It does not disturb a breath: B_EN keeps its
// value, and the time update register is left out.
func (d *Dev) Refresh() error {
	if !d.written {
		return nil
	}
	steps := 1
	if d.turns >= busyTurns {
		steps = refreshSteps
	}
	for range steps {
		const third = pageSize / 3
		switch step := d.refreshStep; step {
		case 0:
			d.regs.Rewrite(pageEnable, 0, bitmapSize)
		case 1:
			d.regs.Rewrite(pageFunction, regConfig, regTimeUpdate)
			d.regs.Rewrite(pageFunction, regPullUp, regReset)
		case 2:
			d.regs.Put(regInterruptMask, breathInterrupt)
		default:
			start := step % 3 * third
			d.regs.Rewrite(paged.Page(step/3), start, min(start+third, d.used()))
		}
		d.refreshStep = (d.refreshStep + 1) % refreshSteps
	}
	d.regs.Select(pagePWM) // so that the next frame need not
	d.turns = 0
	return d.done()
}

// Scan implements [hw.Device], by "Open/short detect function". Only enabled
// dots are tested, which is how it keeps to maxLit without stopping a breath.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.written {
		return nil, paged.ErrNotConnected
	}
	d.regs.Set(pageFunction, regGain, 0, false)
	// A dot is judged by its voltage under current, so dark ones are lit too.
	clear(d.want[:])
	for _, dot := range d.fitted {
		d.want[dot*d.stride] = 255
	}
	d.regs.Write(pagePWM, 0, d.want[:d.used()], false)

	config := d.regs.Shadow(pageFunction)[regConfig]&^configDetect | configRun
	var faults []hw.Fault
	for batch := range slices.Chunk(d.fitted, max(maxLit, 1)) {
		enabled := d.bitmap(batch)
		// Forced, since noise on these registers would give a false report.
		d.regs.Write(pageEnable, 0, enabled[:], true)
		d.regs.Set(pageFunction, regGain, scanGain, true)
		d.regs.Set(pageFunction, regConfig, config, true)
		d.regs.Set(pageFunction, regConfig, config|configDetect, true)
		d.regs.Wait(scanTime)
		d.regs.Select(pageEnable)
		results := d.regs.Get(regOpen, 2*bitmapSize)
		for _, dot := range batch {
			i, bit := dot*d.stride/8, byte(1)<<(dot*d.stride%8)
			if results[i]&bit != 0 {
				faults = append(faults, hw.Fault{Dot: dot})
			}
			if results[bitmapSize+i]&bit != 0 {
				faults = append(faults, hw.Fault{Dot: dot, Short: true})
			}
		}
		d.regs.Set(pageFunction, regGain, 0, false)
	}
	if err := d.done(); err != nil {
		return nil, err
	}
	return faults, nil
}
