package sim

import (
	"slices"
	"time"
)

// Flaw is a set of ways in which a chip differs from its datasheet, while a
// driver that only sends single writes could still light it. None has been seen
// on silicon. They exist to test the drivers' fallbacks.
type Flaw uint16

// The flaws. One that a part cannot have does nothing there.
const (
	// ReadsZeros and ReadsOnes make every I2C read give 00h or FFh.
	ReadsZeros Flaw = 1 << iota
	ReadsOnes
	// RefusesCombinedRead refuses a read after a repeated start, so the chip needs
	// a stop after the register address.
	RefusesCombinedRead
	// RefusesBareRead refuses a read that has a transfer to itself.
	RefusesBareRead
	// ChangesPageAtStop puts off a page change until its transfer ends.
	ChangesPageAtStop
	// HidesWitness makes the registers that could show a reset read 00h: 0Ch of an
	// IS31FL3731, FEh of an IS31FL373x, and the scaling of an IS31FL3741.
	HidesWitness
	// HidesShutdown makes the shutdown register of an IS31FL3731 read 00h.
	HidesShutdown
	// RefusesDeghost makes an IS31FL3731 refuse a write to C2h.
	RefusesDeghost
	// RefusesReset makes an IS31FL373x or 3741 reset at once, so that the transfer
	// which asked for it fails.
	RefusesReset
	// SetsReservedBits makes the reserved bits of an IS31FL3749 read as 1.
	SetsReservedBits
)

// SetFlaws gives the chip these flaws and no others. They outlast a loss of power.
func (c *Chip) SetFlaws(flaws Flaw) {
	c.lock()
	defer c.unlock()
	c.board.flaws = flaws
}

// has reports whether the chip has a flaw.
func (b *board) has(flaw Flaw) bool { return b.flaws&flaw != 0 }

// flawedTransfer hands a message to a model, with the flaws that any I2C part can have.
func (c *Chip) flawedTransfer(target i2cTarget, w, r []byte, begin, now time.Time) bool {
	b := &c.board
	if b.has(ChangesPageAtStop) && len(w) == 2 && w[0] == pageReg {
		c.pendingPageChange = slices.Clone(w)
		return true
	}
	if len(r) > 0 && len(w) > 0 && b.has(RefusesCombinedRead) {
		return false
	}
	if len(r) > 0 && len(w) == 0 && b.has(RefusesBareRead) {
		return false
	}
	acknowledged := target.transfer(w, r, begin, now)
	for i := range r {
		switch {
		case b.has(ReadsZeros):
			r[i] = 0
		case b.has(ReadsOnes):
			r[i] = 0xFF
		}
	}
	return acknowledged
}

// i2cStop tells the chip that a transfer has ended.
func (c *Chip) i2cStop() {
	now := c.lock()
	defer c.unlock()
	if target, ok := c.model.(i2cTarget); ok && c.pendingPageChange != nil {
		target.transfer(c.pendingPageChange, nil, now, now)
		c.pendingPageChange = nil
	}
}
