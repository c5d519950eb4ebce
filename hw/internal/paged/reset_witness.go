package paged

import (
	"errors"
	"fmt"

	"ledagent/hw"
)

// Witness is a register that shows whether the chip has been reset. A chip that
// lost power answers as usual, so the driver keeps this register at a value that
// a reset clears, and reads it back.
//
// The witness is armed while it is known to read back. While it is not, a reset
// goes unnoticed, and the driver's Refresh must restore the whole chip.
type Witness struct {
	Page     Page
	Register byte
	// Value is what the register is kept at. Other is a second harmless value, with
	// which a register that reads back is told from one that always reads Value.
	Value, Other byte
	// OtherRegisterReads, unless it is nil, reports whether some other register reads
	// as more than 0. If so, only this register is flawed, and the wiring is sound.
	OtherRegisterReads func() bool
}

var errStoppedReadingBack = errors.New("it acknowledges, but a register that used to read back no longer does, " +
	"as when SDA or SDB is held low; check the wiring")

// UseWitness names the chip's witness. Without this call there is none.
func (r *Registers) UseWitness(w Witness) { r.witness = &w }

// WitnessArmed reports whether a reset of the chip would be noticed.
func (r *Registers) WitnessArmed() bool { return r.witness != nil && !r.readBack.IsOff() }

// ArmWitness writes the witness and tests that it reads back. That hides any
// earlier reset, so the caller must write every register afterwards.
func (r *Registers) ArmWitness() {
	if r.witness == nil || !r.readBack.MayTry() {
		return
	}
	readsBack := r.TryBothReadModes(r.writeAndReadWitness)
	if readsBack {
		r.readBack.SwitchOn()
		return
	}
	if r.witnessProven {
		r.failIfNothingReads()
	}
	if !r.Failed() {
		r.witnessProven = false
		r.readBack.SwitchOff()
	}
}

// failIfNothingReads fails unless another register can be read. A chip that used to
// read back and now gives nothing at all has a fault, which no fallback should hide.
func (r *Registers) failIfNothingReads() {
	otherReads := r.witness.OtherRegisterReads != nil && r.TryRepeatedly(r.witness.OtherRegisterReads)
	if !otherReads {
		r.Fail(errStoppedReadingBack)
	}
}

// writeAndReadWitness reports whether both values read back. It leaves Value in
// the register even if they do not.
func (r *Registers) writeAndReadWitness() bool {
	w := r.witness
	r.ForgetPage()
	r.Select(w.Page)
	r.WriteDirect(w.Register, w.Other)
	other := r.ReadRegister(w.Register)
	r.WriteDirect(w.Register, w.Value)
	value := r.ReadRegister(w.Register)
	return other == w.Other && value == w.Value
}

// CheckWitness fails with [hw.ErrReset] if the witness is armed and has lost its value.
func (r *Registers) CheckWitness() {
	if !r.WitnessArmed() {
		return
	}
	r.Select(r.witness.Page)
	got := r.ReadRegister(r.witness.Register)
	if got != r.witness.Value {
		r.Fail(fmt.Errorf("register %02Xh reads %02Xh: %w", r.witness.Register, got, hw.ErrReset))
	}
}

// Poll fails if the chip has gone, or is known to have been reset. It also
// retries the ways of reading that are switched off.
//
// Running says that the chip is out of shutdown. Only a check made then proves
// the witness, since a register may be readable in shutdown alone.
func (r *Registers) Poll(running bool) {
	if !r.WitnessArmed() {
		r.pollUnarmed()
		return
	}
	r.CheckWitness()
	if running && !r.Failed() {
		r.witnessProven = true
	}
	if r.repeatedStart.IsOff() && r.repeatedStart.MayTry() {
		r.TryBothReadModes(r.readWitnessAfresh)
	}
}

func (r *Registers) pollUnarmed() {
	r.ForgetPage() // a reset would have changed the page
	r.ping()
	r.FailIfSDALow()
	r.ArmWitness()
	if r.WitnessArmed() {
		r.Fail(fmt.Errorf("reading back works again, so an earlier reset may have been missed: %w", hw.ErrReset))
	}
}

// readWitnessAfresh reports whether the witness reads as its value. It moves the
// register pointer away first, so that a read which fails to set it cannot pass.
func (r *Registers) readWitnessAfresh() bool {
	r.Select(r.witness.Page)
	r.WritePointer(0)
	return r.ReadRegister(r.witness.Register) == r.witness.Value
}
