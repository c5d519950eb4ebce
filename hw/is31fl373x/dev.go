package is31fl373x

import (
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

const (
	firstAddress = 0x50 // Table 1
	lastAddress  = 0x5F
)

// Dev is one chip. It implements [hw.Device].
type Dev struct {
	config config
	regs   *paged.Registers
	// stride is the distance between two dots' registers. The IS31FL3736
	// leaves the odd addresses unused.
	stride int
	// fitted lists the dots that have an LED, and enabled is their bitmap.
	fitted  []int
	enabled [bitmapSize]byte

	// known is set once the chip has shown itself to be one, and armed once its
	// lock register has read back. Left unlocked, that is the one register that
	// shows whether the chip has been reset.
	known, armed bool
	// turns counts page changes.
	turns int

	needsReset bool
	connected  bool
	// written is clear while the shadow copy cannot be trusted.
	written     bool
	breathing   hw.Breathing
	refreshStep int

	want   [pageSize]byte
	status [1]hw.Status
}

// New returns a driver for the chip at opts.Address. It sends nothing before
// [Dev.Connect].
func New(bus i2c.Bus, model Model, opts hw.Opts) (*Dev, error) {
	c, err := model.configure(opts.Options)
	if err != nil {
		return nil, err
	}
	address, scale, err := paged.Place(opts, firstAddress, lastAddress, c.spec.Dots())
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, stride: pageSize / c.spec.Dots(), fitted: paged.Fitted(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, d.turn)
	d.enabled = d.bitmap(d.fitted)
	return d, nil
}

func (d *Dev) turn(to paged.Page) {
	// A page change locks the register (Table 3) just as a reset does, so it is
	// checked before and unlocked again after.
	if d.armed {
		d.regs.Expect(regLock, unlocked)
		d.regs.Put(regPage, byte(to))
		d.regs.Put(regLock, unlocked)
	} else {
		d.regs.Put(regLock, unlocked)
		d.regs.Put(regPage, byte(to))
	}
	d.turns++
}

func (d *Dev) bitmap(dots []int) (bits [bitmapSize]byte) {
	for _, dot := range dots {
		bits[dot*d.stride/8] |= 1 << (dot * d.stride % 8)
	}
	return bits
}

// used returns how many registers of a per-dot page exist.
func (d *Dev) used() int { return pageSize - d.stride + 1 }

// done ends an operation.
func (d *Dev) done() error {
	err := d.regs.Done()
	if err != nil {
		d.connected, d.written = false, false
	}
	return err
}

// Apply implements [hw.Device].
func (d *Dev) Apply(frames []hw.Frame) error {
	if !d.connected {
		return paged.ErrNotConnected
	}
	f, err := paged.Frame(frames, d.config.spec.Dots())
	if err != nil {
		return err
	}
	all := !d.written

	if all || f.Gain[0] < d.regs.Shadow(pageFunction)[regGain] {
		d.regs.Set(pageFunction, regGain, f.Gain[0], all)
	}
	if all {
		d.regs.Write(pageFunction, regPullUp, []byte{d.config.pullUp, d.config.pullDown}, true)
		d.regs.Put(regInterruptMask, breathInterrupt)
	}
	for dot, pwm := range f.PWM {
		d.want[dot*d.stride] = byte(min(pwm, 255))
	}
	d.regs.Write(pagePWM, 0, d.want[:d.used()], all)
	clear(d.want[:])
	for dot, slot := range f.Slots {
		d.want[dot*d.stride] = slot
	}
	d.regs.Write(pageBreath, 0, d.want[:d.used()], all)
	d.regs.Write(pageEnable, 0, d.enabled[:], all)
	d.regs.Set(pageFunction, regGain, f.Gain[0], false)

	if config := d.configFor(f); all || f.Breathing != d.breathing {
		d.program(f.Breathing, config)
	} else {
		d.regs.Set(pageFunction, regConfig, config, false)
	}
	d.written = true
	return d.done()
}

// configFor returns the configuration register for a frame.
func (d *Dev) configFor(f *hw.Frame) byte {
	config := [...]byte{hw.SyncNone: 0, hw.SyncMaster: configMaster, hw.SyncSlave: configSlave}[f.Sync]
	if f.On {
		config |= configRun
	}
	if f.Breathing != (hw.Breathing{}) {
		config |= configBreathe
	}
	if d.config.fastPWM {
		config |= configFastPWM
	}
	return config
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.regs.Set(pageFunction, regConfig, d.regs.Shadow(pageFunction)[regConfig]&^configRun, true)
	return d.done()
}
