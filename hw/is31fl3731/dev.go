package is31fl3731

import (
	"bytes"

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

	needsReset bool
	// otherDevice names the sensor or multiplexer that is known to have the address, if any.
	otherDevice string
	connected   bool
	// configured and filled are clear while the shadow copy of the function
	// page, or of a frame, cannot be trusted.
	configured bool
	filled     [2]bool
	// shown is the frame on show. Another program may have left it at any of the eight.
	shown paged.Page
	// running is set once the driver has woken the chip. It is never read from the
	// chip, so after Connect it is clear even if the chip runs.
	running     bool
	refreshStep int

	deghosting fallback.Improvement

	// want is the content of the frame that should be on show.
	want   [frameSize]byte
	status [1]hw.Status
}

// New returns a driver for the chip at opts.Address. It sends nothing before
// [Dev.Connect].
func New(bus i2c.Bus, opts hw.Opts) (*Dev, error) {
	c, err := configure(opts.Options)
	if err != nil {
		return nil, err
	}
	address, scale, err := paged.AddressAndScale(opts, firstAddress, lastAddress, dots)
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, address: address, fitted: paged.FittedDots(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, d.selectPage)
	if c.readBack {
		d.regs.UseWitness(d.witness())
	}
	d.deghosting = fallback.New("de-ghosting", "dark LEDs next to lit ones may glow faintly")
	// A dot that is enabled without an LED disturbs the others ("LED matrix
	// circuit"), so only the fitted ones get their bit (Table 4).
	for _, dot := range d.fitted {
		d.want[dot/8] |= 1 << (dot % 8)
	}
	return d, nil
}

func (d *Dev) selectPage(page paged.Page) { d.regs.WriteDirect(regPage, pageCodes[page]) }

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
	d.configured = false
	d.running = false
	d.filled = [2]bool{}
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
	// The chip has no global current, so the gain scales the PWM.
	for _, dot := range d.fitted {
		d.want[regPWM+dot] = byte(uint(min(f.PWM[dot], 255)) * uint(f.Gain[0]) / 255)
	}
	if f.On {
		d.show()
	} else if d.running || !d.configured {
		d.shutDown()
	}
	// The function page names the frame on show. It comes second, because after
	// Connect that is only a guess, and a wrong frame may hold noise.
	if !d.configured {
		d.writeFunctionPage()
	}
	if f.On && !d.running {
		d.wake()
	}
	return d.finish()
}

// writeFunctionPage puts the chip in picture mode. It leaves out regRun and the
// marker, and regState, which is read-only.
func (d *Dev) writeFunctionPage() {
	beforeState := [regState]byte{regShown: byte(d.shown)}
	d.regs.Write(pageFunction, 0, beforeState[:], true)
	var breathControl [2]byte // Tables 15 and 16
	d.regs.Write(pageFunction, regState+1, breathControl[:], true)
	d.regs.WriteDirect(regAGC, 0)
	d.writeDeghost()
	d.configured = true
}

// writeDeghost writes a register that only the application note has, and that a
// chip may therefore refuse.
func (d *Dev) writeDeghost() {
	write := func() bool {
		d.regs.Select(pageFunction)
		d.regs.WriteDirect(regDeghost, d.config.deghost)
		return true
	}
	switch {
	case d.config.deghost == 0:
		d.regs.Try(write) // a chip without the register has it off already
	case d.deghosting.MayTry():
		d.regs.Test(&d.deghosting, write)
	}
}

// show writes the wanted picture to the hidden frame and then shows that frame.
// It sends nothing if the picture is on show already.
func (d *Dev) show() {
	if d.showsWanted() {
		return
	}
	hidden := d.hiddenFrame()
	d.regs.Write(hidden, 0, d.want[:], !d.filled[hidden])
	d.filled[hidden] = true
	d.regs.Set(pageFunction, regShown, byte(hidden), true)
	d.shown = hidden
}

func (d *Dev) showsWanted() bool {
	if int(d.shown) >= len(d.filled) || !d.filled[d.shown] {
		return false
	}
	return bytes.Equal(d.regs.Shadow(d.shown)[:frameSize], d.want[:])
}

// hiddenFrame returns one of the driver's two frames that is not on show.
func (d *Dev) hiddenFrame() paged.Page {
	if d.shown == 0 {
		return 1
	}
	return 0
}

// wake ends shutdown. A chip that has lost power would show noise, so the witness
// is checked first, or without one the frame is written again.
func (d *Dev) wake() {
	if d.regs.WitnessArmed() {
		d.regs.CheckWitness()
	} else {
		d.regs.ForgetPage()
		d.regs.Rewrite(d.shown, 0, frameSize)
		d.regs.Set(pageFunction, regShown, byte(d.shown), true)
	}
	d.regs.Set(pageFunction, regRun, 1, true)
	// Leaving shutdown may clear parts of the frames (Q17 of the application note).
	d.regs.Rewrite(d.shown, 0, frameSize)
	d.filled[d.hiddenFrame()] = false
	d.running = true
}

func (d *Dev) shutDown() {
	d.regs.Set(pageFunction, regRun, 0, true)
	d.running = false
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.shutDown()
	return d.finish()
}
