package is31fl3749

import (
	"slices"
)

// sendWanted queues the commands that take the chips from the shadow copy to the
// wanted registers.
func (d *Dev) sendWanted(confirm bool) {
	if d.shadowValid && slices.Equal(d.shadow, d.want) {
		return
	}
	// Every write of FC1 would hide a reset, so it is read first.
	if d.savesPower() || d.functionDiffers(1) {
		confirm = true
	}
	if confirm {
		d.queueReadBack()
	}

	changed := false
	for line := range lines {
		if !d.shadowValid || d.lineDiffers(line) {
			d.writeLine(line, d.want)
			changed = true
		}
	}
	if changed {
		d.latch()
	}
	// The de-ghost pulls in FC1 must be off in shutdown, which is in FC0. So pulls
	// are switched off before FC0 is written, and on after it.
	d.updateFunction(1, func(chip int) uint64 {
		unwantedPulls := fc1PullMask &^ d.want[chip].fc[1]
		return d.shadow[chip].fc[1] &^ unwantedPulls
	})
	d.updateFunction(0, func(chip int) uint64 { return d.want[chip].fc[0] })
	d.updateFunction(1, func(chip int) uint64 { return d.want[chip].fc[1] })

	if confirm {
		d.checkReadBack()
	}
	d.shadowValid = true
}

func (d *Dev) savesPower() bool { return d.config.fc[1]&fc1PowerSaving != 0 }

// functionDiffers reports whether FC0 or FC1 must change on any chip.
func (d *Dev) functionDiffers(register int) bool {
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

// writeLine queues a line, which shows at the next latch.
func (d *Dev) writeLine(line int, from []registers) {
	d.writePWM(line, from)
	// An unnoticed reset would have taken the dot correction to full.
	if !d.shadowValid || d.corrected[line] {
		d.writeScale(line)
	}
}

// writePWM queues a line's PWM (Table 3).
func (d *Dev) writePWM(line int, from []registers) {
	m := d.wire.command(cmdWritePWM|byte(line)<<1, 2*channels)
	for chip := range from {
		for channel, pwm := range from[chip].line(line) {
			m.set(chip, channel, 2, uint64(pwm))
		}
		copy(d.shadow[chip].line(line), from[chip].line(line))
	}
}

// writeScale queues a line's dot correction (Table 4).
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
	functionSize := d.wire.chips * (1 + wordSize)
	updateSize := d.wire.chips
	if d.savesPower() {
		d.wire.reserve(functionSize, functionSize, updateSize)
		d.writeFunction(1, func(chip int) uint64 { return d.shadow[chip].fc[1] })
	} else {
		d.wire.reserve(functionSize, updateSize)
	}
	d.writeFunction(0, d.fc0WithLowerGain)
	d.wire.command(cmdUpdate, 0)
}

// fc0WithLowerGain returns a chip's FC0, out of shutdown, with the lower of the
// old and the new gain in each colour group.
func (d *Dev) fc0WithLowerGain(chip int) uint64 {
	have, want := d.shadow[chip].fc[0], d.want[chip].fc[0]
	if !d.shadowValid {
		have = want
	}
	fc0 := d.config.fc[0]
	for group := range 3 {
		mask := uint64(0xFF) << (fc0GainShift + 8*group)
		fc0 |= min(have&mask, want&mask)
	}
	return fc0
}

// writeFunction queues FC0 or FC1 for every chip.
func (d *Dev) writeFunction(register int, value func(chip int) uint64) {
	m := d.wire.command(cmdWriteFunction|byte(register)<<1, wordSize)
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
