package is31fl373x

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

const (
	firstAddress = 0x50 // Table 1
	lastAddress  = 0x5F

	// resetTime is how long the chip ignores writes after a reset.
	resetTime = time.Millisecond
)

// Dev is one chip. It implements [hw.Device].
type Dev struct {
	config config
	regs   pages
	// stride is the distance between two dots' registers. The IS31FL3736A
	// leaves the odd addresses unused.
	stride int
	// fitted lists the dots that have an LED, and enabled is their bitmap.
	fitted  []int
	enabled [bitmapSize]byte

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
	address := cmp.Or(opts.Address, firstAddress)
	if address < firstAddress || address > lastAddress {
		return nil, fmt.Errorf("address %#02x is not in 0x50 to 0x5f", address)
	}
	if opts.Scale != nil && (len(opts.Scale) != 1 || len(opts.Scale[0]) != c.spec.Dots()) {
		return nil, fmt.Errorf("scale must describe one chip of %d dots", c.spec.Dots())
	}
	d := &Dev{
		config:     c,
		regs:       pages{bus: bus, address: address, maxData: c.maxData},
		stride:     pageSize / c.spec.Dots(),
		needsReset: !opts.Keep,
	}
	for dot := range c.spec.Dots() {
		if opts.Scale == nil || opts.Scale[0][dot] > 0 {
			d.fitted = append(d.fitted, dot)
		}
	}
	d.enabled = d.bitmap(d.fitted)
	return d, nil
}

func (d *Dev) bitmap(dots []int) (bits [bitmapSize]byte) {
	for _, dot := range dots {
		bits[dot*d.stride/8] |= 1 << (dot * d.stride % 8)
	}
	return bits
}

// used returns how many registers of a per-dot page exist.
func (d *Dev) used() int { return pageSize - d.stride + 1 }

// done ends an operation. After a failed transfer even the page is unknown.
func (d *Dev) done() error {
	err := d.regs.done()
	if err != nil {
		d.connected, d.written = false, false
	}
	return err
}

var errNotConnected = errors.New("the chip is not connected")

// Connect implements [hw.Device]. EEPROMs share these chips' addresses, and
// selecting a page would overwrite one, so it reads before it writes.
func (d *Dev) Connect() error {
	d.connected, d.written = false, false
	lock := d.regs.get(regLock, 1)[0]
	if err := d.done(); err != nil {
		return err
	}
	if d.config.guard && !plausibleLock(lock) {
		return fmt.Errorf("probably an EEPROM, so it is left alone: register FEh reads %02Xh, not 00h or C5h; "+
			"check ADDRESS, or set EEPROM_GUARD=off if this is the LED chip", lock)
	}
	d.regs.arm()
	if d.needsReset {
		d.regs.turnTo(pageFunction)
		d.regs.get(regReset, 1)
		time.Sleep(resetTime)
		d.regs.arm()
	}
	if err := d.done(); err != nil {
		return err
	}
	d.connected, d.needsReset = true, false
	return nil
}

func plausibleLock(value byte) bool { return value == 0 || value == unlocked }

// probe reports whether what answers at an address could be one of these chips
// and not an EEPROM. It writes no register.
func probe(bus i2c.Bus, address uint16) (bool, error) {
	p := pages{bus: bus, address: address}
	lock := p.get(regLock, 1)[0]
	return p.err == nil && plausibleLock(lock), p.err
}

// Apply implements [hw.Device].
func (d *Dev) Apply(frames []hw.Frame) error {
	if !d.connected {
		return errNotConnected
	}
	dots := d.config.spec.Dots()
	if len(frames) != 1 || len(frames[0].PWM) != dots || frames[0].Slots != nil && len(frames[0].Slots) != dots {
		return fmt.Errorf("want one frame of %d dots", dots)
	}
	f, all := &frames[0], !d.written

	if all || f.Gain[0] < d.regs.shadow[pageFunction][regGain] {
		d.regs.function(regGain, f.Gain[0], all)
	}
	if all {
		d.regs.write(pageFunction, regPullUp, []byte{d.config.pullUp, d.config.pullDown}, true)
		d.regs.put(regInterruptMask, breathInterrupt)
	}
	for dot, pwm := range f.PWM {
		d.want[dot*d.stride] = byte(min(pwm, 255))
	}
	d.regs.write(pagePWM, 0, d.want[:d.used()], all)
	clear(d.want[:])
	for dot, slot := range f.Slots {
		d.want[dot*d.stride] = slot
	}
	d.regs.write(pageBreath, 0, d.want[:d.used()], all)
	d.regs.write(pageEnable, 0, d.enabled[:], all)
	d.regs.function(regGain, f.Gain[0], false)

	if config := d.configFor(f); all || f.Breathing != d.breathing {
		d.program(f.Breathing, config)
	} else {
		d.regs.function(regConfig, config, false)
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
	d.regs.function(regConfig, d.regs.shadow[pageFunction][regConfig]&^configRun, true)
	return d.done()
}
