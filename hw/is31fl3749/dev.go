package is31fl3749

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/spi"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
)

// resetTime is a margin for the chip to come out of a reset.
const resetTime = time.Millisecond

// registers is the state of one chip.
type registers struct {
	pwm [dots]uint16
	// fc is the function registers, FC0 and FC1 (Table 5).
	fc [2]uint64
}

// Dev is a cascade of one or more chips; chip 0 is nearest the controller. It
// implements [hw.Device].
type Dev struct {
	config  config
	port    spi.Port
	wire    wire
	batches fallback.Improvement
	// scale is each dot's SL register, and 0 where no LED is fitted.
	scale [][]uint8
	// corrected marks the lines on which some chip has dot correction.
	corrected [lines]bool

	needsReset bool
	// connectTried is set from the first call of Connect on.
	connectTried bool
	connected    bool
	// shadowValid is set while the shadow copy matches the chips.
	shadowValid bool
	// shadow is what each chip was last given, and want what it should have.
	shadow, want []registers
	refreshStep  int

	// fc1Sent is what each chip should answer in fc1Reply. reply takes the
	// answers of every other read.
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
		wire:       wire{chips: chips, batching: true},
		batches:    fallback.New("batching of commands", "a picture takes more transfers, and a little more processor time"),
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
			if s != 0 && s != 255 {
				d.corrected[dot/channels] = true
			}
		}
	}
	return d, nil
}

var errNotConnected = errors.New("the chips are not connected")

// finish sends what is queued, ends an operation and returns its error. After an
// error the chips' state is unknown, so they must be connected again.
func (d *Dev) finish() error {
	d.wire.flush()
	err := d.wire.err
	if err != nil {
		d.wire.err = nil
		d.wire.batching = false
		d.disconnect()
	}
	return err
}

func (d *Dev) disconnect() {
	d.connected = false
	d.shadowValid = false
}

// Connect implements [hw.Device]. SPI has no acknowledge, so it writes FC1 and
// reads it back.
func (d *Dev) Connect() error {
	d.disconnect()
	if d.wire.conn == nil {
		conn, err := d.port.Connect(d.config.clock, spiMode, bitsPerWord)
		if err != nil {
			return err
		}
		d.wire.use(conn)
	}
	// A chip whose picture is to be kept has its timing from the run before.
	if d.needsReset || d.connectTried {
		d.setOutputTiming()
	}
	d.connectTried = true
	if d.needsReset {
		d.reset()
	}
	d.writeFunction(1, func(int) uint64 { return d.config.fc[1] &^ fc1PullMask })
	d.queueReadBack()
	d.checkReadBack()
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// reset resets the chips. That works only outside shutdown (Table 22), so they
// are woken first, with a gain of 0 to keep them dark.
func (d *Dev) reset() {
	d.writeFunction(0, func(int) uint64 { return d.config.fc[0] })
	d.wire.command(cmdReset, 0)
	d.wire.flush()
	time.Sleep(resetTime)
	d.setOutputTiming()
}

// setOutputTiming puts DO_EDGE and DO_DELAY in force, before anything is read. They
// also time the data that a chip passes to the next (Table 11), so each write
// may reach only one more chip, and there is one for each. It leaves the chips dark.
func (d *Dev) setOutputTiming() {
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
		d.setWanted(chip, &frames[chip])
	}
	d.sendWanted(frames[0].Confirm)
	return d.finish()
}

// setWanted works out the registers that a frame needs on one chip.
func (d *Dev) setWanted(chip int, f *hw.Frame) {
	want := &d.want[chip]
	want.fc = d.config.fc
	switch f.Sync {
	case hw.SyncMaster:
		want.fc[1] |= fc1Master
	case hw.SyncSlave:
		want.fc[1] |= fc1Slave
	}
	if f.On {
		want.fc[0] |= gainBits(f.Gain)
	} else {
		want.fc[0] |= fc0Shutdown
		want.fc[1] &^= fc1PullMask // "De-ghost function" forbids the pulls in shutdown
	}
	for dot, pwm := range f.PWM {
		want.pwm[dot] = 0
		if d.scale[chip][dot] > 0 {
			want.pwm[dot] = min(pwm, d.config.spec.MaxPWM) << d.config.pwmShift
		}
	}
}

// gainBits returns the three global current fields of FC0 (Tables 8 to 10).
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
	return d.finish()
}
