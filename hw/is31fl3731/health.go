package is31fl3731

import (
	"errors"
	"fmt"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// Each of the two frames is refreshed in four steps, and the function page in a ninth.
const (
	stepsPerFrame = 4
	functionStep  = 2 * stepsPerFrame
	refreshSteps  = functionStep + 1
)

// Poll implements [hw.Device].
func (d *Dev) Poll() ([]hw.Status, error) {
	if !d.connected {
		return nil, paged.ErrNotConnected
	}
	d.regs.ForgetPage() // a loss of power would have changed the page
	d.regs.Poll(d.running)
	return d.status[:], d.finish()
}

// Refresh implements [hw.Device]. It leaves out the witness, since writing that
// would hide a loss of power.
func (d *Dev) Refresh() error {
	if !d.connected || !d.configured {
		return nil
	}
	d.regs.ResumeBatches(batchTest, d.hiddenFrame(), frameSize)
	step := d.refreshStep
	d.refreshStep = (step + 1) % refreshSteps
	if step == functionStep {
		d.writeFunctionPage()
		d.refreshRun()
	} else {
		d.refreshFrame(paged.Page(step/stepsPerFrame), step%stepsPerFrame)
	}
	return d.finish()
}

// refreshRun writes the shutdown register again, and never wakes the chip on noise.
func (d *Dev) refreshRun() {
	switch {
	case !d.running:
		d.shutDown()
	case d.regs.WitnessArmed():
		d.regs.CheckWitness()
		d.regs.Set(pageFunction, regRun, 1, true)
	default:
		d.wake() // the chip may have lost power unnoticed
	}
}

func (d *Dev) refreshFrame(frame paged.Page, part int) {
	const size = frameSize / stepsPerFrame
	if d.filled[frame] {
		d.regs.Rewrite(frame, part*size, (part+1)*size)
	}
}

// Fallbacks implements [hw.FallbackReporter].
func (d *Dev) Fallbacks() []hw.Fallback { return d.regs.Fallbacks(&d.deghosting) }

// Scan implements [hw.Device]. It always fails, since the chip cannot scan.
func (d *Dev) Scan(int) ([]hw.Fault, error) {
	return nil, fmt.Errorf("the IS31FL3731 has no open and short detection: %w", errors.ErrUnsupported)
}
