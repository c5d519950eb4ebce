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
	// Flags stay up until cleared, so each is reported for a poll after its
	// cause has gone, and a brief one is not missed.
	d.wire.read(cmdReadFlags, d.reply)
	d.wire.command(cmdClearFlags, 0)
	d.queueReadBack()
	d.checkReadBack()
	for chip := range d.status {
		flags := d.reply.word(chip)
		d.status[chip] = hw.Status{
			ThermalShutdown: flags&flagThermalShutdown != 0,
			ISETShort:       flags&flagISETShort != 0,
			Overcurrent:     uint16(flags >> flagOvercurrentShift & 0xF),
		}
	}
	return d.status, d.done()
}

// Refresh implements [hw.Device].
func (d *Dev) Refresh() error {
	if !d.written {
		return nil
	}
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
	return d.done()
}

// Scan implements [hw.Device]. The chip tests one line for one kind of fault at
// a time.
func (d *Dev) Scan(maxLit int) ([]hw.Fault, error) {
	if !d.config.readBack {
		return nil, fmt.Errorf("a scan needs READ_BACK: %w", errors.ErrUnsupported)
	}
	if !d.written {
		return nil, errNotConnected
	}
	var faults []hw.Fault
	for _, line := range d.config.spec.Scanned {
		for batch := range slices.Chunk(d.fittedOn(line), max(maxLit, 1)) {
			d.light(batch)
			faults = d.detect(faults, batch, line, false)
			faults = d.detect(faults, batch, line, true)
		}
	}
	d.light(nil)
	d.wire.command(cmdClearFlags, 0) // lets FAULTB go
	if err := d.done(); err != nil {
		return nil, err
	}
	return faults, nil
}

// fittedOn lists the LEDs of a line through the whole cascade.
func (d *Dev) fittedOn(line int) []hw.Fault {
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

// light shows only these dots, as detection needs them, with the pulls floating.
func (d *Dev) light(batch []hw.Fault) {
	for chip := range d.want {
		d.want[chip] = registers{fc: [2]uint64{
			d.config.fc[0],
			d.config.fc[1]&^fc1PullMask | d.shadow[chip].fc[1]&fc1SyncMask,
		}}
		if len(batch) > 0 {
			d.want[chip].fc[0] |= gainBits([3]uint8{scanGain, scanGain, scanGain})
		}
	}
	for _, led := range batch {
		d.want[led.Chip].pwm[led.Dot] = scanPWM
	}
	d.reach(true)
}

func (d *Dev) detect(faults, batch []hw.Fault, line int, short bool) []hw.Fault {
	mode := uint64(fc1DetectOpen)
	if short {
		mode = fc1DetectShort
	}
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
	for _, led := range batch {
		if d.reply.word(led.Chip)>>(led.Dot%channels)&1 != 0 {
			led.Short = short
			faults = append(faults, led)
		}
	}
	return faults
}
