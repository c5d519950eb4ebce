package is31fl3749

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
)

// The least that "Open/short detect function" asks for: a gain of 0Fh, and a
// duty above 40%.
const (
	scanGain = 0x0F
	scanPWM  = 0x8000

	// detectMargin lets the comparators settle, beyond two scan cycles.
	detectMargin = time.Millisecond
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, errNotConnected
	}
	if !d.config.readBack {
		return d.status, nil
	}
	// A flag stays set until it is cleared (Table 20). So a brief fault is not
	// missed, and each is reported once more after its cause has gone.
	d.wire.read(cmdReadFlags, d.reply)
	d.wire.command(cmdClearFlags, 0)
	d.queueReadBack()
	d.checkReadBack()
	for chip := range d.status {
		flags := d.reply.word(chip)
		d.status[chip] = hw.Status{
			ThermalShutdown: flags&flagThermalShutdown != 0,
			ISETShort:       flags&flagISETShort != 0,
			Overcurrent:     uint16(flags >> flagOvercurrentShift & flagOvercurrentMask),
		}
	}
	return d.status, d.finish()
}

// Refresh implements [hw.Device]. Four steps each take a line's PWM, four more
// a line's dot correction, and the ninth the function registers. In shutdown the
// PWM is left out, since its Update would wake the chips.
func (d *Dev) Refresh() error {
	if !d.shadowValid {
		return nil
	}
	d.resumeBatches()
	step := d.refreshStep
	d.refreshStep = (step + 1) % (2*lines + 1)
	switch {
	case step < lines && d.shadow[0].fc[0]&fc0Shutdown == 0:
		copy(d.want, d.shadow)
		d.writeLine(step, d.want)
		d.latch()
	case step >= lines && step < 2*lines:
		d.writeScale(step - lines)
	default:
		d.queueReadBack()
		d.writeFunction(1, func(chip int) uint64 { return d.shadow[chip].fc[1] })
		d.writeFunction(0, func(chip int) uint64 { return d.shadow[chip].fc[0] })
		d.checkReadBack()
	}
	return d.finish()
}

// Scan implements [hw.Device]. The chip tests one line for one kind of fault at
// a time.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.config.readBack {
		return nil, fmt.Errorf("a scan needs READ_BACK: %w", errors.ErrUnsupported)
	}
	if !d.shadowValid {
		return nil, errNotConnected
	}
	var faults []hw.Fault
	for _, line := range d.config.spec.Scanned {
		for group := range slices.Chunk(d.ledsOnLine(line), max(maxLit, 1)) {
			d.lightOnly(group)
			faults = append(faults, d.detect(group, line, fc1DetectOpen)...)
			faults = append(faults, d.detect(group, line, fc1DetectShort)...)
		}
	}
	d.lightOnly(nil)
	d.wire.command(cmdClearFlags, 0) // releases the FAULTB pin
	if err := d.finish(); err != nil {
		return nil, err
	}
	return faults, nil
}

// ledsOnLine lists the LEDs of a line through the whole cascade. It uses
// [hw.Fault] only as a pair of chip and dot.
func (d *Dev) ledsOnLine(line int) []hw.Fault {
	var fitted []hw.Fault
	for dot := line * channels; dot < (line+1)*channels; dot++ {
		for chip, scale := range d.scale {
			if scale[dot] > 0 {
				fitted = append(fitted, hw.Fault{Chip: chip, Dot: dot})
			}
		}
	}
	return fitted
}

// lightOnly shows only these dots, as detection needs them, with the pulls floating.
func (d *Dev) lightOnly(group []hw.Fault) {
	for chip := range d.want {
		d.want[chip] = registers{fc: [2]uint64{
			d.config.fc[0],
			d.config.fc[1]&^fc1PullMask | d.shadow[chip].fc[1]&fc1SyncMask,
		}}
		if len(group) > 0 {
			d.want[chip].fc[0] |= gainBits([3]uint8{scanGain, scanGain, scanGain})
		}
	}
	for _, led := range group {
		d.want[led.Chip].pwm[led.Dot] = scanPWM
	}
	d.sendWanted(true)
}

// detect tests the lit LEDs of a line for one kind of fault (Tables 16 and 18).
// FC1 is read back before each write of it, since the write would hide a reset.
func (d *Dev) detect(group []hw.Fault, line int, mode uint64) []hw.Fault {
	d.queueReadBack()
	d.writeFunction(1, func(chip int) uint64 { return d.want[chip].fc[1] | mode | uint64(line)<<fc1LineShift })
	d.wire.command(cmdClearFlags, 0)
	d.checkReadBack()
	if d.wire.err != nil {
		return nil
	}
	time.Sleep(2*d.config.cycle + detectMargin)
	d.wire.read(cmdReadResult, d.reply)
	d.queueReadBack()
	d.writeFunction(1, func(chip int) uint64 { return d.want[chip].fc[1] })
	d.checkReadBack()
	var faults []hw.Fault
	for _, led := range group {
		if d.reply.word(led.Chip)>>(led.Dot%channels)&1 != 0 {
			led.Short = mode == fc1DetectShort
			faults = append(faults, led)
		}
	}
	return faults
}
