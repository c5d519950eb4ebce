package is31fl3741

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// resetTime is generous: the datasheet gives no figure.
const resetTime = 10 * time.Millisecond

var scratch = paged.Scratch{Register: regLock, Value: 0, Other: unlocked, Idle: [2]byte{regInterruptMask, 0}}

// Dev is one chip. It implements [hw.Device].
type Dev struct {
	config  config
	address uint16
	regs    *paged.Registers
	fitted  []int
	// scale and want are the scaling and the PWM, by position.
	scale, want [dots]byte
	// witness is the position of a scaling register that is never 0, written
	// first and never again. It shows whether the chip has been reset.
	witness int

	needsReset bool
	connected  bool
	// written is clear while the shadow copy cannot be trusted.
	written     bool
	refreshStep int
	status      [1]hw.Status
}

// New returns a driver for the chip at opts.Address. It sends nothing before
// [Dev.Connect].
func New(bus i2c.Bus, model Model, opts hw.Opts) (*Dev, error) {
	c, err := model.configure(opts.Options)
	if err != nil {
		return nil, err
	}
	address, scale, err := paged.Place(opts, firstAddress, lastAddress, dots)
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, address: address, fitted: paged.Fitted(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, func(to paged.Page) {
		d.regs.Put(regLock, unlocked)
		d.regs.Put(regPage, byte(to))
	})
	for _, dot := range d.fitted {
		d.scale[position(dot)] = scale[dot]
	}
	if len(d.fitted) > 0 {
		d.witness = position(d.fitted[0])
	}
	return d, nil
}

// done ends an operation.
func (d *Dev) done() error {
	err := d.regs.Done()
	if err != nil {
		d.connected, d.written = false, false
	}
	return err
}

// Connect implements [hw.Device]. Unlocking a page would write-protect a memory
// module's EEPROM at the same address for ever, so the ID must match first.
func (d *Dev) Connect() error {
	d.connected, d.written = false, false
	if id := d.regs.Get(regID, 1)[0]; id != idAt(d.address) {
		d.regs.BlameSDA()
		d.regs.Fail(fmt.Errorf("it is not an IS31FL3741, so it is left alone: its ID reads %02Xh, not %02Xh; "+
			"check ADDRESS, and that SDA is not held low", id, idAt(d.address)))
	}
	d.regs.Forget()
	if d.needsReset {
		d.regs.Select(pageFunction)
		d.regs.Put(regReset, resetCode)
		d.regs.Wait(resetTime)
		d.regs.Forget()
	}
	d.regs.TryBatches(scratch)
	if err := d.done(); err != nil {
		return err
	}
	d.connected, d.needsReset = true, false
	return nil
}

func idAt(address uint16) byte { return byte(2 * address) }

func stranger(bus i2c.Bus, address uint16) (name string, err error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	if regs.Get(regID, 1)[0] != idAt(address) {
		name = "another device, since its ID is not an IS31FL3741's"
	}
	return name, regs.Done()
}

// Apply implements [hw.Device].
func (d *Dev) Apply(frames []hw.Frame) error {
	if !d.connected {
		return paged.ErrNotConnected
	}
	f, err := paged.Frame(frames, dots)
	if err != nil {
		return err
	}
	all := !d.written
	if all {
		page, register := d.witnessAt()
		d.regs.Set(page, register, d.scale[d.witness], true)
	}
	if all || f.Gain[0] < d.regs.Shadow(pageFunction)[regGain] {
		d.regs.Set(pageFunction, regGain, f.Gain[0], all)
	}
	for _, dot := range d.fitted {
		d.want[position(dot)] = byte(min(f.PWM[dot], 255))
	}
	if all {
		d.writeOptions()
		d.writeScale(0, dots)
	}
	d.writePWM(all)
	if all {
		d.checkWitness()
	}
	config := byte(0)
	if f.On {
		config = configRun
	}
	d.regs.Write(pageFunction, regConfig, []byte{config, f.Gain[0]}, all)
	d.written = true
	return d.done()
}

func (d *Dev) writeOptions() {
	d.regs.Set(pageFunction, regPulls, d.config.pulls, true)
	if d.config.hasFrequency {
		d.regs.Set(pageFunction, regFrequency, d.config.frequency, true)
	}
}

// writePWM begins with the page that the chip is on, which saves a page change.
func (d *Dev) writePWM(force bool) {
	if d.regs.Page() == pagePWM+1 {
		d.writePair(pagePWM, &d.want, pageSize, dots, force)
		d.writePair(pagePWM, &d.want, 0, pageSize, force)
	} else {
		d.writePair(pagePWM, &d.want, 0, dots, force)
	}
}

// writeScale writes a range of the scaling, but for the witness.
func (d *Dev) writeScale(from, to int) {
	d.writePair(pageScale, &d.scale, from, min(to, d.witness), true)
	d.writePair(pageScale, &d.scale, max(from, d.witness+1), to, true)
}

// writePair writes a range of positions to a pair of pages.
func (d *Dev) writePair(first paged.Page, values *[dots]byte, from, to int, force bool) {
	for from < to {
		end := min(to, (from/pageSize+1)*pageSize)
		d.regs.Write(first+paged.Page(from/pageSize), from%pageSize, values[from:end], force)
		from = end
	}
}

func (d *Dev) witnessAt() (paged.Page, int) {
	return pageScale + paged.Page(d.witness/pageSize), d.witness % pageSize
}

func (d *Dev) checkWitness() {
	page, register := d.witnessAt()
	d.regs.Select(page)
	d.regs.Expect(byte(register), d.scale[d.witness])
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.regs.Set(pageFunction, regConfig, 0, true)
	return d.done()
}
