package is31fl3731

import (
	"bytes"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// Dev is one chip. It implements [hw.Device].
type Dev struct {
	config  config
	address uint16
	regs    *paged.Registers
	fitted  []int

	needsReset  bool
	multiplexer bool
	connected   bool
	// configured and filled are clear while the shadow copy of the function
	// page, or of a frame, cannot be trusted.
	configured bool
	filled     [2]bool
	// shown is the frame on show. Another program may have left it at any of the eight.
	shown       paged.Page
	running     bool
	refreshStep int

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
	address, scale, err := paged.Place(opts, firstAddress, lastAddress, dots)
	if err != nil {
		return nil, err
	}
	d := &Dev{config: c, address: address, fitted: paged.Fitted(scale), needsReset: !opts.Keep}
	d.regs = paged.New(bus, address, c.adapter, pages, func(to paged.Page) { d.regs.Put(regPage, pageCodes[to]) })
	// A dot that is enabled without an LED disturbs the others.
	for _, dot := range d.fitted {
		d.want[dot/8] |= 1 << (dot % 8)
	}
	return d, nil
}

// done ends an operation.
func (d *Dev) done() error {
	err := d.regs.Done()
	d.connected = d.connected && err == nil
	return err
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
	for _, dot := range d.fitted {
		d.want[regPWM+dot] = byte(uint(min(f.PWM[dot], 255)) * uint(f.Gain[0]) / 255)
	}
	if !f.On && d.running {
		d.shutDown()
	}
	if !d.configured {
		d.configure()
	}
	if f.On {
		d.show()
	}
	if f.On && !d.running {
		d.wake()
	}
	return d.done()
}

// configure writes the function page, but for shutdown and the marker.
func (d *Dev) configure() {
	d.regs.Write(pageFunction, 0, []byte{regShown: byte(d.shown), regState - 1: 0}, true)
	d.regs.Write(pageFunction, regState+1, []byte{0, 0}, true)
	d.regs.Put(regAGC, 0)
	d.regs.Put(regDeghost, d.config.deghost)
	d.configured = true
}

// show writes the picture to the hidden frame and changes over, unless it is on show.
func (d *Dev) show() {
	if d.shown < 2 && d.filled[d.shown] && bytes.Equal(d.regs.Shadow(d.shown)[:frameSize], d.want[:]) {
		return
	}
	hidden := 1 - min(d.shown, 1)
	d.regs.Write(hidden, 0, d.want[:], !d.filled[hidden])
	d.regs.Set(pageFunction, regShown, byte(hidden), true)
	d.shown, d.filled[hidden] = hidden, true
}

// wake follows Q17 of the application note: leaving shutdown may clear some of
// the frames, so they are written again.
func (d *Dev) wake() {
	d.regs.Select(pageFunction)
	d.regs.Expect(regADCRate, marker)
	d.regs.Put(regRun, 1)
	d.regs.Rewrite(d.shown, 0, frameSize)
	d.running, d.filled[1-d.shown] = true, false
}

func (d *Dev) shutDown() {
	d.regs.Select(pageFunction)
	d.regs.Put(regRun, 0)
	d.running = false
}

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	d.regs.Forget() // a loss of power would have changed the page
	if d.regs.Select(pageFunction); d.checkRunning() != d.running {
		d.regs.Fail(fmt.Errorf("register %02Xh has changed: %w", regRun, hw.ErrReset))
	}
	return d.status[:], d.done()
}

// checkRunning reports whether the chip is out of shutdown, and fails if it has lost its marker.
func (d *Dev) checkRunning() bool {
	running := d.regs.Get(regRun, 1)[0]&1 != 0
	d.regs.Expect(regADCRate, marker)
	return running
}

// Refresh implements [hw.Device]. It leaves out the two registers that Poll
// reads, since writing them would hide a loss of power and show noise.
func (d *Dev) Refresh() error {
	if !d.connected || !d.configured {
		return nil
	}
	const quarter = frameSize / 4
	step := d.refreshStep
	d.refreshStep = (step + 1) % 9
	if frame, start := paged.Page(step/4), step%4*quarter; step == 8 {
		d.configure()
	} else if d.filled[frame] {
		d.regs.Rewrite(frame, start, start+quarter)
	}
	return d.done()
}

// Scan implements [hw.Device], by saying that the chip cannot.
func (d *Dev) Scan(int) ([]hw.Fault, error) {
	return nil, fmt.Errorf("the IS31FL3731 has no open and short detection: %w", errors.ErrUnsupported)
}

// Halt implements [hw.Device].
func (d *Dev) Halt() error {
	if !d.connected {
		return nil
	}
	d.shutDown()
	return d.done()
}
