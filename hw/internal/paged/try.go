package paged

import (
	"errors"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
)

// Try runs steps that the device may refuse, and reports whether it took them
// all and they returned true. Their writes are not batched.
//
// A refusal leaves no sticky error. A stuck bus and a reset do, since they say
// nothing about what the device can do.
func (r *Registers) Try(steps func() bool) bool {
	r.flush()
	if r.Failed() {
		return false
	}
	batching := r.batching
	r.batching = false
	passed := steps()
	r.flush()
	r.batching = batching

	if !r.Failed() {
		return passed
	}
	if !hw.IsStuck(r.err) && !errors.Is(r.err, hw.ErrReset) {
		r.err = nil
		r.ForgetPage()
	}
	return false
}

// TryRepeatedly is [Registers.Try] up to [fallback.Tries] times. If it returns false
// and leaves no sticky error, the device is to blame and not the bus: after each
// failure it acknowledged a register address, and SDA is not held low.
func (r *Registers) TryRepeatedly(steps func() bool) bool {
	for range fallback.Tries {
		if r.Try(steps) {
			return true
		}
		r.ping()
	}
	r.FailIfSDALow()
	return false
}

// ping fails unless the device acknowledges a write. It changes no register.
func (r *Registers) ping() {
	r.WritePointer(0)
	r.flush()
}

// Test switches an improvement on if the steps pass, and off if the device is to
// blame for their failure. It reports whether they passed.
func (r *Registers) Test(improvement *fallback.Improvement, steps func() bool) bool {
	if r.TryRepeatedly(steps) {
		improvement.SwitchOn()
		return true
	}
	if !r.Failed() {
		improvement.SwitchOff()
	}
	return false
}

// TryBothReadModes is [Registers.TryRepeatedly] for steps that read. If they do not
// pass with a repeated start between the register address and the data, it tries
// them with a stop there. Later reads are made in the way that passed.
func (r *Registers) TryBothReadModes(steps func() bool) bool {
	r.stopBeforeRead = false
	if r.TryRepeatedly(steps) {
		r.repeatedStart.SwitchOn()
		return true
	}
	r.stopBeforeRead = true
	if r.TryRepeatedly(steps) {
		r.repeatedStart.SwitchOff()
		return true
	}
	r.stopBeforeRead = r.repeatedStart.IsOff()
	return false
}

// Fallbacks lists the improvements that are off: those of this package, and the
// driver's own.
func (r *Registers) Fallbacks(own ...*fallback.Improvement) []hw.Fallback {
	return append(fallback.List(&r.repeatedStart, &r.readBack, &r.batches), fallback.List(own...)...)
}
