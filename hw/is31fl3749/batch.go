package is31fl3749

import (
	"ledagent/hw"
	"ledagent/hw/internal/fallback"
)

// An SPI controller may fail on a long ioctl. So after any failure the chips are
// restored with as short ioctls as can be, and the next refresh tests a long one.

// resumeBatches lets commands share an ioctl again, if a long one goes through.
// It switches batches off if that keeps failing while a short one does not.
func (d *Dev) resumeBatches() {
	if d.wire.batching || !d.batches.MayTry() {
		return
	}
	for range fallback.Tries {
		d.wire.batching = true
		d.resendLines(lines)
		if d.wire.err == nil {
			d.batches.SwitchOn()
			return
		}
		d.wire.err = nil
		d.wire.batching = false
		d.resendLines(1)
		if d.wire.err != nil {
			return
		}
	}
	d.batches.SwitchOff()
}

// resendLines sends the PWM of the first n lines again. No command is longer, and
// with no Update it changes nothing that can be seen.
func (d *Dev) resendLines(n int) {
	for line := range n {
		d.writePWM(line, d.shadow)
	}
	d.wire.flush()
}

// Fallbacks implements [hw.FallbackReporter].
func (d *Dev) Fallbacks() []hw.Fallback { return fallback.List(&d.batches) }
