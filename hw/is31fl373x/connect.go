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

var scratch = paged.Scratch{Register: regLock, Value: unlocked, Other: 0, Idle: [2]byte{regInterruptMask, breathInterrupt}}

var errOnlyZeros = errors.New("it acknowledges, but every read gives 00h, as when SDA is held low; " +
	"check the wiring and ADDRESS, or set EEPROM_GUARD=off if this is the LED chip")

// Connect implements [hw.Device]. EEPROMs share these chips' addresses, and
// selecting a page would overwrite one, so it reads before it writes.
func (d *Dev) Connect() error {
	d.connected, d.written = false, false
	if d.config.guard {
		if name := identify(d.regs, !d.known); name != "" {
			d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; "+
				"check BUS and ADDRESS, or set EEPROM_GUARD=off if this is the LED chip", name))
		}
	}
	d.regs.Forget()
	d.arm()
	if !d.armed {
		d.checkAlive()
	}
	d.known = d.known || !d.regs.Failed()
	if d.needsReset {
		d.regs.Select(pageFunction)
		d.regs.Get(regReset, 1)
		d.regs.Wait(resetTime)
		d.regs.Forget()
		d.arm()
	}
	if d.armed {
		d.regs.TryBatches(scratch)
	}
	if err := d.done(); err != nil {
		return err
	}
	d.connected, d.needsReset = true, false
	return nil
}

// arm unlocks the lock register and reads it back. One that has read back
// before must do so again.
func (d *Dev) arm() {
	d.regs.Put(regLock, unlocked)
	if readsBack := d.regs.Get(regLock, 1)[0] == unlocked; readsBack && !d.regs.Failed() {
		d.armed = true
	} else if d.armed {
		d.regs.BlameSDA()
		d.regs.Fail(errOnlyZeros)
	}
}

// checkAlive tells a chip whose lock register does not read back from a dead
// line, by the only other register that can be made to read as more than 0:
// the flag of a breath that has ended.
func (d *Dev) checkAlive() {
	if d.regs.BlameSDA(); d.known || !d.config.guard {
		return
	}
	d.regs.Set(pageFunction, regGain, 0, true)
	d.regs.Put(regInterruptMask, breathInterrupt)
	d.program(hw.Breathing{Slots: [3]hw.Breath{{Loops: 1}}}, d.configFor(&hw.Frame{On: true})|configBreathe)
	d.regs.Wait(5 * d.config.breathUnit() / 2)
	if d.regs.Get(regInterruptStatus, 1)[0] == 0 {
		d.regs.Fail(errOnlyZeros)
	}
}

// headers are how the memories begin that have 00h at FEh, as the chip has.
var headers = []struct{ name, start string }{
	{hw.Monitor, "\x00\xff\xff\xff\xff\xff\xff\x00"},
	{"a HAT's EEPROM", "R-Pi"},
}

// identify names the device if it is not one of these chips. Only a chip that
// is fresh from power-on has its open and short results on the present page.
func identify(regs *paged.Registers, maybeFresh bool) string {
	switch lock := regs.Get(regLock, 1)[0]; {
	case lock != 0 && lock != unlocked:
		return "an EEPROM"
	case lock == unlocked || !maybeFresh:
	// A header is where the chip has write-only registers, so it is read only on a suspicion.
	case slices.Max(regs.Get(regOpen, 16)) > 0:
		start := regs.Get(0, 8)
		for _, h := range headers {
			if bytes.HasPrefix(start, []byte(h.start)) {
				return h.name
			}
		}
	}
	return ""
}

func stranger(bus i2c.Bus, address uint16) (string, error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	name := identify(regs, true)
	return name, regs.Done()
}
