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
	d.regs.Select(pageFunction)
	running := d.readRunning()
	d.regs.Expect(regADCRate, marker)
	if running != d.running {
		d.regs.Fail(fmt.Errorf("register %02Xh has changed: %w", regRun, hw.ErrReset))
	}
	return d.status[:], d.finish()
}

// readRunning reads whether the chip is out of shutdown. The function page must be selected.
func (d *Dev) readRunning() bool { return d.regs.ReadRegister(regRun)&1 != 0 }

// Refresh implements [hw.Device]. It leaves out the two registers that Poll
// reads, since writing them would hide a loss of power and show noise.
func (d *Dev) Refresh() error {
	if !d.connected || !d.configured {
		return nil
	}
	step := d.refreshStep
	d.refreshStep = (step + 1) % refreshSteps
	if step == functionStep {
		d.writeFunctionPage()
	} else {
		d.refreshFrame(paged.Page(step/stepsPerFrame), step%stepsPerFrame)
	}
	return d.finish()
}

func (d *Dev) refreshFrame(frame paged.Page, part int) {
	const size = frameSize / stepsPerFrame
	if d.filled[frame] {
		d.regs.Rewrite(frame, part*size, (part+1)*size)
	}
}

// Scan implements [hw.Device]. It always fails, since the chip cannot scan.
func (d *Dev) Scan(int) ([]hw.Fault, error) {
	return nil, fmt.Errorf("the IS31FL3731 has no open and short detection: %w", errors.ErrUnsupported)
}
