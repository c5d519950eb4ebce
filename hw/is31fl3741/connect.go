package is31fl3741

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/internal/paged"
)

// resetTime is generous: the datasheet gives no figure.
const resetTime = 10 * time.Millisecond

var batchTest = paged.BatchTest{Register: regLock, Value: 0, Other: unlocked, Idle: [2]byte{regInterruptMask, 0}}

// Connect implements [hw.Device]. Unlocking a page would write-protect a memory
// module's EEPROM at the same address for ever, so the ID must match first.
func (d *Dev) Connect() error {
	d.disconnect()
	id := d.regs.ReadRegister(regID)
	if id != expectedID(d.address) {
		d.regs.FailIfSDALow()
		d.regs.Fail(fmt.Errorf("it is not an IS31FL3741, so it is left alone: its ID reads %02Xh, not %02Xh; "+
			"check ADDRESS, and that SDA is not held low", id, expectedID(d.address)))
	}
	d.regs.ForgetPage()
	if d.needsReset {
		d.regs.Select(pageFunction)
		d.regs.WriteDirect(regReset, resetCode)
		d.regs.Wait(resetTime)
		d.regs.ForgetPage()
	}
	d.regs.TryBatches(batchTest)
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// expectedID returns what regID reads: the address as it is sent for a write (Table 2).
func expectedID(address uint16) byte { return byte(2 * address) }

// stranger implements [hw.Part.Stranger].
func stranger(bus i2c.Bus, address uint16) (string, error) {
	name := ""
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	if regs.ReadRegister(regID) != expectedID(address) {
		name = "another device, since its ID is not an IS31FL3741's"
	}
	return name, regs.Finish()
}
