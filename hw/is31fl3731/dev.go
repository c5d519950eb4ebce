package is31fl3731

import (
	"bytes"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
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
	// foundMultiplexer is set while a multiplexer is known to have the address.
	foundMultiplexer bool
	connected        bool
	// configured and filled are clear while the shadow copy of the function
	// page, or of a frame, cannot be trusted.
	configured bool
	filled     [2]bool
	// shown is the frame on show. Another program may have left it at any of the eight.
	shown       paged.Page
	running     bool
	refreshStep int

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
	if !f.On && d.running {
		d.shutDown()
	}
	if !d.configured {
		d.writeFunctionPage()
	}
	if f.On {
		d.show()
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
	d.regs.WriteDirect(regDeghost, d.config.deghost)
	d.configured = true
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

// wake ends shutdown. It checks the marker first, since a chip that has lost
// power would show noise. Leaving shutdown may clear parts of the frames (Q17 of
// the application note), so they are written again.
func (d *Dev) wake() {
	d.regs.Select(pageFunction)
	d.regs.Expect(regADCRate, marker)
	d.regs.WriteDirect(regRun, 1)
	d.regs.Rewrite(d.shown, 0, frameSize)
	d.filled[d.hiddenFrame()] = false
	d.running = true
}

func (d *Dev) shutDown() {
	d.regs.Select(pageFunction)
	d.regs.WriteDirect(regRun, 0)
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
