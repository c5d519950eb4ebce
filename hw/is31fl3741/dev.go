package is31fl3741

import (
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
	"ledagent/hw/internal/paged"
)

// Dev is one chip. It implements [hw.Device].
type Dev struct {
	config  config
	address uint16
	regs    *paged.Registers
	// fitted lists the dots that have an LED.
	fitted []int
	// scale and want are the scaling and the PWM, indexed by [position].
	scale, want [dots]byte

	scanning fallback.Improvement

	needsReset bool
	connected  bool
	// shadowValid is set while the shadow copy matches the chip.
	shadowValid bool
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
	address, scale, err := paged.AddressAndScale(opts, firstAddress, lastAddress, dots)
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, address: address, fitted: paged.FittedDots(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, d.selectPage)
	for _, dot := range d.fitted {
		d.scale[position(dot)] = scale[dot]
	}
	if c.readBack {
		// If no LED is fitted there, the PWM stays 0, so any scaling is harmless.
		d.scale[witnessPosition] = max(d.scale[witnessPosition], 1)
		d.regs.UseWitness(d.witness())
	}
	d.scanning = fallback.New("the scan for broken LEDs", "open and shorted LEDs are not found")
	return d, nil
}

// selectPage unlocks the page register first, as each change needs (Table 4).
func (d *Dev) selectPage(page paged.Page) {
	d.regs.WriteDirect(regLock, unlocked)
	d.regs.WriteDirect(regPage, byte(page))
}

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
	f, err := paged.SingleFrame(frames, dots)
	if err != nil {
		return err
	}
	force := !d.shadowValid
	// The dots must change under the lower gain, so the gain falls before them
	// or rises after them.
	if force || f.Gain[0] < d.regs.Shadow(pageFunction)[regGain] {
		d.regs.Set(pageFunction, regGain, f.Gain[0], force)
	}
	for _, dot := range d.fitted {
		d.want[position(dot)] = byte(min(f.PWM[dot], 255))
	}
	if force {
		d.writeOptions()
		d.writeScale(0, dots)
	}
	d.writePWM(force)
	if force {
		d.regs.CheckWitness()
	}
	config := byte(0)
	if f.On {
		config = configRun
	}
	d.regs.Write(pageFunction, regConfig, []byte{config, f.Gain[0]}, force)
	d.shadowValid = true
	return d.finish()
}

// writeOptions writes the de-ghost resistors and the PWM frequency (Tables 13 and 15).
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

// writeScale writes a range of the scaling. It leaves out an armed witness, since
// writing that would hide a reset.
func (d *Dev) writeScale(from, to int) {
	if d.regs.WitnessArmed() {
		to = min(to, witnessPosition)
	}
	d.writePair(pageScale, &d.scale, from, to, true)
}

// writePair writes the positions from up to to, which may span two pages: first
// and the one after it.
func (d *Dev) writePair(first paged.Page, values *[dots]byte, from, to int, force bool) {
	for from < to {
		page, register := locate(first, from)
		end := min(to, from+pageSize-register)
		d.regs.Write(page, register, values[from:end], force)
		from = end
	}
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.regs.Set(pageFunction, regConfig, 0, true)
	return d.finish()
}
