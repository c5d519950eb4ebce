package is31fl373x

import (
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
	"ledagent/hw/internal/paged"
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

	// identified is set once the device has been accepted as an LED chip.
	identified bool
	// readingStatus is off on a chip from which nothing can be read.
	readingStatus fallback.Improvement
	// pageChanges counts the page changes since the last refresh.
	pageChanges int

	needsReset bool
	connected  bool
	// shadowValid is set while the shadow copy matches the chip.
	shadowValid bool
	// breathing is the program that the breath engine was last given.
	breathing   hw.Breathing
	refreshStep int

	// want is the buffer in which a page is built, so that a frame allocates nothing.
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
	address, scale, err := paged.AddressAndScale(opts, firstAddress, lastAddress, c.spec.Dots())
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, stride: pageSize / c.spec.Dots(), fitted: paged.FittedDots(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, d.selectPage)
	d.regs.UseWitness(witness)
	d.readingStatus = fallback.New("reading the chip's status", "open and shorted LEDs are not found")
	d.enabled = d.bitmap(d.fitted)
	return d, nil
}

// selectPage changes the page. That clears the lock register (Table 3) just as a
// reset does, so an armed witness is checked before and restored after.
//
// A stop always follows the change. No readable register depends on the page, so
// no test could show that the chip takes a change in the middle of a batch.
func (d *Dev) selectPage(page paged.Page) {
	armed := d.regs.WitnessArmed()
	if armed {
		d.regs.CheckWitness()
	} else {
		d.regs.WriteDirect(regLock, unlocked)
	}
	d.regs.WriteDirect(regPage, byte(page))
	d.regs.EndTransfer()
	if armed {
		d.regs.WriteDirect(regLock, unlocked)
	}
	d.pageChanges++
}

// bitmap returns the LED on/off registers that enable these dots (Table 7).
func (d *Dev) bitmap(dots []int) [bitmapSize]byte {
	var bitmap [bitmapSize]byte
	for _, dot := range dots {
		index, bit := d.bitOf(dot)
		bitmap[index] |= bit
	}
	return bitmap
}

// bitOf returns a dot's place in each of the bitmaps on page 0 (Tables 7 to 9).
func (d *Dev) bitOf(dot int) (index int, bit byte) {
	address := dot * d.stride
	return address / 8, 1 << (address % 8)
}

// dotRegisters returns how many registers the PWM page and the breath page have.
func (d *Dev) dotRegisters() int { return pageSize - d.stride + 1 }

// finish ends an operation and returns its error. After an error the chip's
// state is unknown, so it must be connected again.
func (d *Dev) finish() error {
	err := d.regs.Finish()
	if err != nil {
		d.disconnect()
	}
	return err
}

func (d *Dev) disconnect() {
	d.connected = false
	d.shadowValid = false
}

// Apply implements [hw.Device].
func (d *Dev) Apply(frames []hw.Frame) error {
	if !d.connected {
		return paged.ErrNotConnected
	}
	f, err := paged.SingleFrame(frames, d.config.spec.Dots())
	if err != nil {
		return err
	}
	force := !d.shadowValid

	// The dots must change under the lower gain, so the gain falls before them
	// or rises after them.
	if force || f.Gain[0] < d.regs.Shadow(pageFunction)[regGain] {
		d.regs.Set(pageFunction, regGain, f.Gain[0], force)
	}
	if force {
		d.regs.Write(pageFunction, regPullUp, []byte{d.config.pullUp, d.config.pullDown}, true)
		d.regs.WriteDirect(regInterruptMask, breathInterrupt)
	}
	d.writeDots(f, force)
	d.regs.Set(pageFunction, regGain, f.Gain[0], false)

	config := d.configFor(f)
	if force || f.Breathing != d.breathing {
		d.programBreath(f.Breathing, config)
	} else {
		d.regs.Set(pageFunction, regConfig, config, false)
	}
	d.shadowValid = true
	return d.finish()
}

// writeDots writes each dot's PWM, breath slot and on/off bit.
func (d *Dev) writeDots(f *hw.Frame, force bool) {
	page := d.want[:d.dotRegisters()]
	for dot, pwm := range f.PWM {
		page[dot*d.stride] = byte(min(pwm, 255))
	}
	d.regs.Write(pagePWM, 0, page, force)

	clear(page)
	for dot, slot := range f.Slots {
		page[dot*d.stride] = slot
	}
	d.regs.Write(pageBreath, 0, page, force)
	d.regs.Write(pageEnable, 0, d.enabled[:], force)
}

// configFor returns the configuration register for a frame (Table 13).
func (d *Dev) configFor(f *hw.Frame) byte {
	var config byte
	switch f.Sync {
	case hw.SyncMaster:
		config = configMaster
	case hw.SyncSlave:
		config = configSlave
	}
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
	config := d.regs.Shadow(pageFunction)[regConfig]
	d.regs.Set(pageFunction, regConfig, config&^configRun, true)
	return d.finish()
}
