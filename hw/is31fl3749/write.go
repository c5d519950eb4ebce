package is31fl3749

import (
	"fmt"
	"slices"

	"ledagent/hw"
)

// reach queues the commands that take the chips from the shadow copy to the
// wanted registers.
func (d *Dev) reach(confirm bool) {
	if d.written && slices.Equal(d.shadow, d.want) {
		return
	}
	// Every write of FC1 would hide a reset, so it is read first.
	confirm = confirm || d.savesPower() || d.differs(1)
	if confirm {
		d.queueReadBack()
	}

	changed := false
	for line := range lines {
		if !d.written || d.lineDiffers(line) {
			d.writeLine(line, d.want)
			changed = true
		}
	}
	if changed {
		d.latch()
	}
	// The pulls are let go before a shutdown and taken up after it.
	d.updateFunction(1, func(chip int) uint64 { return d.shadow[chip].fc[1] & (d.want[chip].fc[1] | ^uint64(fc1PullMask)) })
	d.updateFunction(0, func(chip int) uint64 { return d.want[chip].fc[0] })
	d.updateFunction(1, func(chip int) uint64 { return d.want[chip].fc[1] })

	if confirm {
		d.checkReadBack()
	}
	d.written = true
}

func (d *Dev) savesPower() bool { return d.config.fc[1]&fc1PowerSaving != 0 }

func (d *Dev) differs(register int) bool {
	for chip := range d.want {
		if d.shadow[chip].fc[register] != d.want[chip].fc[register] {
			return true
		}
	}
	return false
}

func (d *Dev) lineDiffers(line int) bool {
	for chip := range d.want {
		if !slices.Equal(d.shadow[chip].line(line), d.want[chip].line(line)) {
			return true
		}
	}
	return false
}

func (r *registers) line(n int) []uint16 { return r.pwm[n*channels : (n+1)*channels] }

// writeLine queues a line's PWM, which shows at the next latch.
func (d *Dev) writeLine(line int, from []registers) {
	m := d.wire.command(cmdWritePWM|byte(line)<<1, 2*channels)
	for chip := range from {
		for channel, pwm := range from[chip].line(line) {
			m.set(chip, channel, 2, uint64(pwm))
		}
		copy(d.shadow[chip].line(line), from[chip].line(line))
	}
	// An unnoticed reset would have taken the dot correction to full.
	if !d.written || d.corrected[line] {
		d.writeScale(line)
	}
}

func (d *Dev) writeScale(line int) {
	m := d.wire.command(cmdWriteScale|byte(line)<<1, channels)
	for chip, scale := range d.scale {
		for channel, s := range scale[line*channels:][:channels] {
			m.set(chip, channel, 1, uint64(s))
		}
	}
}

// latch shows the queued lines under the lower of the old and the new gain.
//
// The chip wakes from a reset running at full current. Whatever holds the
// current down therefore goes out again just before the Update, in one ioctl.
func (d *Dev) latch() {
	function := d.wire.chips * (1 + wordSize)
	d.wire.reserve(function, function, d.wire.chips)
	if d.savesPower() {
		d.writeFunction(1, func(chip int) uint64 { return d.shadow[chip].fc[1] })
	}
	d.writeFunction(0, func(chip int) uint64 {
		fc0, have, want := d.config.fc[0], d.shadow[chip].fc[0], d.want[chip].fc[0]
		if !d.written {
			have = want
		}
		for group := range 3 {
			mask := uint64(0xFF) << (fc0GainShift + 8*group)
			fc0 |= min(have&mask, want&mask)
		}
		return fc0
	})
	d.wire.command(cmdUpdate, 0)
}

// writeFunction queues FC0 or FC1 for every chip.
func (d *Dev) writeFunction(register int, value func(chip int) uint64) {
	m := d.wire.command([]byte{cmdWriteFC0, cmdWriteFC1}[register], wordSize)
	for chip := range d.shadow {
		d.shadow[chip].fc[register] = value(chip)
		m.set(chip, 0, wordSize, d.shadow[chip].fc[register])
	}
}

// updateFunction is writeFunction, unless no chip would change.
func (d *Dev) updateFunction(register int, value func(chip int) uint64) {
	for chip := range d.shadow {
		if d.shadow[chip].fc[register] != value(chip) {
			d.writeFunction(register, value)
			return
		}
	}
}

// queueReadBack queues a read of FC1 and notes what it should say.
func (d *Dev) queueReadBack() {
	if !d.config.readBack {
		return
	}
	d.wire.read(cmdReadFC1, d.fc1Reply)
	for chip := range d.shadow {
		d.fc1Sent[chip] = d.shadow[chip].fc[1]
	}
}

// checkReadBack sends what is queued, and fails unless every chip had the FC1
// that it was last given.
func (d *Dev) checkReadBack() {
	d.wire.flush()
	if d.wire.err != nil || !d.config.readBack {
		return
	}
	for chip, sent := range d.fc1Sent {
		switch got := d.fc1Reply.word(chip); got {
		case sent:
			continue
		case fc1ReadOnDO | fc1ThermalShutdown:
			d.wire.err = fmt.Errorf("chip %d of the cascade: %w", chip, hw.ErrReset)
		default:
			d.wire.err = fmt.Errorf("chip %d of the cascade reads back FC1 as %012Xh, not %012Xh; check power, wiring "+
				"and CHAIN, or set READ_BACK=off on a board with no MISO", chip, got, sent)
		}
		return
	}
}
