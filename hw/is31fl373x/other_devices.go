package is31fl373x

import (
	"bytes"
	"fmt"
	"slices"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// guard fails if another device has the address. EEPROMs share these chips'
// addresses, and selecting a page would overwrite one, so it only reads.
func (d *Dev) guard() {
	name := identify(d.regs, !d.identified)
	if name != "" {
		d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; "+
			"check BUS and ADDRESS, or set EEPROM_GUARD=off if this is the LED chip", name))
	}
}

// eepromHeaders has the first bytes of the common EEPROMs that read 00h at FEh,
// as the chip does.
var eepromHeaders = []struct{ name, start string }{
	{hw.Monitor, "\x00\xff\xff\xff\xff\xff\xff\x00"},
	{"a HAT's EEPROM", "R-Pi"},
}

// identify names the device if it is not one of these chips, or returns "". It
// looks for an EEPROM's header only if checkHeader is set: that test relies on
// page 0 being selected, as it is after power-on.
func identify(regs *paged.Registers, checkHeader bool) string {
	lock, readable := readLock(regs)
	if !readable {
		return "another device, since it refuses every read"
	}
	if lock != 0 && lock != unlocked { // Table 3 allows no other value
		return "an EEPROM"
	}
	if lock == unlocked || !checkHeader {
		return ""
	}
	// A header lies where the chip has write-only registers. So it is read only if
	// the open LED registers, which are 0 after power-on, hold something.
	const sampleSize, headerSize = 16, 8
	if slices.Max(regs.Read(regOpen, sampleSize)) == 0 {
		return ""
	}
	start := regs.Read(0, headerSize)
	for _, h := range eepromHeaders {
		if bytes.HasPrefix(start, []byte(h.start)) {
			return h.name
		}
	}
	return ""
}

// readLock reads the lock register, and reports whether any read went through. A
// blank EEPROM gives FFh, but so may a chip that needs a stop before a read, so
// that answer counts only if both ways of reading give it.
func readLock(regs *paged.Registers) (byte, bool) {
	var lock byte
	readable := false
	regs.TryBothReadModes(func() bool {
		got := regs.ReadRegister(regLock)
		if regs.Failed() {
			return false
		}
		lock = got
		readable = true
		return lock != 0xFF
	})
	return lock, readable
}

// stranger implements [hw.Part.Stranger].
func stranger(bus i2c.Bus, address uint16) (string, error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	name := identify(regs, true)
	return name, regs.Finish()
}
