package is31fl373x

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// resetTime is how long the chip ignores writes after a reset.
const resetTime = time.Millisecond

var batchTest = paged.BatchTest{Register: regLock, Value: unlocked, Other: 0, Idle: [2]byte{regInterruptMask, breathInterrupt}}

var errOnlyZeros = errors.New("it acknowledges, but every read gives 00h, as when SDA is held low; " +
	"check the wiring and ADDRESS, or set EEPROM_GUARD=off if this is the LED chip")

// Connect implements [hw.Device]. EEPROMs share these chips' addresses, and
// selecting a page would overwrite one, so it reads before it writes.
func (d *Dev) Connect() error {
	d.disconnect()
	if d.config.guard {
		name := identify(d.regs, !d.identified)
		if name != "" {
			d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; "+
				"check BUS and ADDRESS, or set EEPROM_GUARD=off if this is the LED chip", name))
		}
	}
	d.regs.ForgetPage()
	d.arm()
	if !d.armed {
		d.checkAlive()
	}
	if !d.regs.Failed() {
		d.identified = true
	}
	if d.needsReset {
		d.regs.Select(pageFunction)
		d.regs.Read(regReset, 1)
		d.regs.Wait(resetTime)
		d.regs.ForgetPage()
		d.arm()
	}
	if d.armed {
		d.regs.TryBatches(batchTest)
	}
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// arm unlocks the lock register and reads it back. One that has read back
// before must do so again.
func (d *Dev) arm() {
	d.regs.WriteDirect(regLock, unlocked)
	readsBack := d.regs.ReadRegister(regLock) == unlocked
	if readsBack && !d.regs.Failed() {
		d.armed = true
	} else if d.armed {
		d.regs.FailIfSDALow()
		d.regs.Fail(errOnlyZeros)
	}
}

// checkAlive tells a chip whose lock register does not read back from a dead
// line, by the only other register that can be made to read as more than 0:
// the flag of a breath that has ended.
func (d *Dev) checkAlive() {
	d.regs.FailIfSDALow()
	if d.identified || !d.config.guard {
		return
	}
	d.regs.Set(pageFunction, regGain, 0, true)
	d.regs.WriteDirect(regInterruptMask, breathInterrupt)
	d.programBreath(hw.Breathing{Slots: [3]hw.Breath{{Loops: 1}}}, d.configFor(&hw.Frame{On: true})|configBreathe)
	d.regs.Wait(5 * d.config.breathUnit() / 2)
	if d.regs.ReadRegister(regInterruptStatus) == 0 {
		d.regs.Fail(errOnlyZeros)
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
	lock := regs.ReadRegister(regLock)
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

// stranger implements [hw.Part.Stranger].
func stranger(bus i2c.Bus, address uint16) (string, error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	name := identify(regs, true)
	return name, regs.Finish()
}
