package is31fl3749

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/spi"

	"ledagent/hw"
)

// resetTime is a margin for the chip to come out of a reset.
const resetTime = time.Millisecond

// registers is the state of one chip.
type registers struct {
	pwm [dots]uint16
	fc  [2]uint64
}

// Dev is a cascade of one or more chips; chip 0 is nearest the controller. It
// implements [hw.Device].
type Dev struct {
	config config
	port   spi.Port
	wire   wire
	// scale is each dot's SL register, and 0 where no LED is fitted.
	scale [][]uint8
	// corrected marks the lines on which some chip has dot correction.
	corrected [lines]bool

	needsReset       bool
	tried, connected bool
	// written is clear while the shadow copy cannot be trusted.
	written      bool
	shadow, want []registers
	refreshStep  int

	fc1Sent         []uint64
	fc1Reply, reply reply
	status          []hw.Status
}

// New returns a driver for as many chips as opts.Scale describes, or for one.
// It does not touch the port before [Dev.Connect].
func New(port spi.Port, opts hw.Opts) (*Dev, error) {
	c, err := configure(opts.Options)
	if err != nil {
		return nil, err
	}
	scale := opts.Scale
	if len(scale) == 0 {
		scale = [][]uint8{slices.Repeat([]uint8{255}, dots)}
	}
	chips := len(scale)
	d := &Dev{
		config:     c,
		port:       port,
		wire:       wire{chips: chips},
		scale:      scale,
		needsReset: !opts.Keep,
		shadow:     make([]registers, chips),
		want:       make([]registers, chips),
		fc1Sent:    make([]uint64, chips),
		fc1Reply:   make(reply, chips*wordSize),
		reply:      make(reply, chips*wordSize),
		status:     make([]hw.Status, chips),
	}
	for _, chip := range scale {
		if len(chip) != dots {
			return nil, fmt.Errorf("scale must describe %d dots for each chip", dots)
		}
		for dot, s := range chip {
			d.corrected[dot/channels] = d.corrected[dot/channels] || s != 0 && s != 255
		}
	}
	return d, nil
}

var errNotConnected = errors.New("the chips are not connected")

// done sends what is queued and ends an operation.
func (d *Dev) done() error {
	d.wire.flush()
	err := d.wire.err
	if err != nil {
		d.wire.err, d.connected, d.written = nil, false, false
	}
	return err
}

// Connect implements [hw.Device]. SPI has no acknowledge, so it writes FC1 and
// reads it back.
func (d *Dev) Connect() error {
	d.connected, d.written = false, false
	if d.wire.conn == nil {
		conn, err := d.port.Connect(d.config.clock, spiMode, 8)
		if err != nil {
			return err
		}
		d.wire.use(conn)
	}
	// A chip whose picture is to be kept has its timing from the run before.
	if d.needsReset || d.tried {
		d.timeOutputs()
	}
	d.tried = true
	if d.needsReset {
		// A reset works only outside shutdown (Table 22); no gain keeps that dark.
		d.writeFunction(0, func(int) uint64 { return d.config.fc[0] })
		d.wire.command(cmdReset, 0)
		d.wire.flush()
		time.Sleep(resetTime)
		d.timeOutputs()
	}
	d.writeFunction(1, func(int) uint64 { return d.config.fc[1] &^ fc1PullMask })
	d.queueReadBack()
	d.checkReadBack()
	if err := d.done(); err != nil {
		return err
	}
	d.connected, d.needsReset = true, false
	return nil
}

// timeOutputs puts DO_EDGE and DO_DELAY in force, before anything is read. Each
// chip passes data on by them too, so a write may get only one chip further
// than the one before. It leaves the chips dark.
func (d *Dev) timeOutputs() {
	if d.config.fc[0]&fc0OutputTiming == fc0OutputTiming {
		return // as at power-on
	}
	for range d.wire.chips {
		d.writeFunction(0, func(int) uint64 { return d.config.fc[0] })
	}
}

// Apply implements [hw.Device].
func (d *Dev) Apply(frames []hw.Frame) error {
	if !d.connected {
		return errNotConnected
	}
	if len(frames) != len(d.want) || slices.ContainsFunc(frames, func(f hw.Frame) bool { return len(f.PWM) != dots }) {
		return fmt.Errorf("want %d frames of %d dots", len(d.want), dots)
	}
	for chip := range frames {
		d.translate(chip, &frames[chip])
	}
	d.reach(frames[0].Confirm)
	return d.done()
}

// translate works out a chip's wanted registers.
func (d *Dev) translate(chip int, f *hw.Frame) {
	want := &d.want[chip]
	want.fc = d.config.fc
	want.fc[1] |= [...]uint64{hw.SyncNone: 0, hw.SyncMaster: fc1Master, hw.SyncSlave: fc1Slave}[f.Sync]
	if f.On {
		want.fc[0] |= gainBits(f.Gain)
	} else {
		want.fc[0] |= fc0Shutdown
		want.fc[1] &^= fc1PullMask // "De-ghost function": not in shutdown
	}
	for dot, pwm := range f.PWM {
		want.pwm[dot] = 0
		if d.scale[chip][dot] > 0 {
			want.pwm[dot] = min(pwm, d.config.spec.MaxPWM) << d.config.pwmShift
		}
	}
}

func gainBits(gain [3]uint8) uint64 {
	return (uint64(gain[0]) | uint64(gain[1])<<8 | uint64(gain[2])<<16) << fc0GainShift
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.writeFunction(1, func(chip int) uint64 { return d.shadow[chip].fc[1] &^ fc1PullMask })
	d.writeFunction(0, func(int) uint64 { return d.config.fc[0] | fc0Shutdown })
	return d.done()
}
