package is31fl3741

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/internal/paged"
)

// resetTime is generous: the datasheet gives no figure.
const resetTime = 10 * time.Millisecond

// batchTest changes the de-ghost resistors for a moment. On the wrong page it
// would only darken one dot.
var batchTest = paged.BatchTest{
	Page: pageFunction, Register: regPulls, Value: 0x77, Other: 0,
	Idle: [2]byte{regInterruptMask, 0}, From: pagePWM,
}

// witnessPosition is the dot whose scaling register is the witness of a reset. It
// is on the second page of the pair, out of reach of the stray writes that
// [Dev.refreshScale] describes.
const witnessPosition = dots - 1

// witness describes that register. The dot's scaling must be above 0.
func (d *Dev) witness() paged.Witness {
	page, register := locate(pageScale, witnessPosition)
	scale := d.scale[witnessPosition]
	return paged.Witness{
		Page: page, Register: byte(register), Value: scale, Other: scale - 1,
		OtherRegisterReads: func() bool { return d.regs.ReadRegister(regID) != 0 },
	}
}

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
		d.reset()
	}
	d.regs.ArmWitness()
	d.regs.StartBatches(batchTest)
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// reset resets the chip, which may do so before it has acknowledged the write. A
// refusal is therefore ignored. If the reset really was lost, that does no harm,
// since Apply writes every register that affects the picture.
func (d *Dev) reset() {
	d.regs.Select(pageFunction)
	d.regs.Try(func() bool {
		d.regs.WriteDirect(regReset, resetCode)
		return true
	})
	d.regs.Wait(resetTime)
	d.regs.ForgetPage()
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
