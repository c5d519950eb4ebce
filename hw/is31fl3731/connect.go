package is31fl3731

import "ledagent/hw/internal/paged"

// batchTest uses regDelay, which does nothing in picture mode.
var batchTest = paged.BatchTest{
	Page: pageFunction, Register: regDelay, Value: testDelay, Other: 0,
	Idle: [2]byte{regAGC, 0}, From: pageSpare,
}

// testDelay is any value above 0 that regDelay can hold.
const testDelay = 0x2A

// witness describes the register that shows a loss of power.
func (d *Dev) witness() paged.Witness {
	return paged.Witness{
		Page: pageFunction, Register: regADCRate, Value: marker, Other: ^byte(marker),
		OtherRegisterReads: func() bool {
			d.regs.Select(pageFunction)
			d.regs.WriteDirect(regDelay, testDelay)
			return d.regs.ReadRegister(regDelay) != 0
		},
	}
}

// Connect implements [hw.Device]. No read proves a chip to be an IS31FL3731, so
// it rules out the other devices known to have the address, and trusts the rest.
func (d *Dev) Connect() error {
	d.disconnect()
	if d.config.guard {
		d.guard()
	}
	d.regs.ForgetPage()
	d.regs.Select(pageFunction)
	if d.needsReset { // the chip has no reset, and shutdown is the nearest thing
		d.shutDown()
	}
	d.regs.ArmWitness()
	if d.regs.WitnessArmed() {
		d.regs.Try(d.readShown)
	}
	d.regs.StartBatches(batchTest)
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// readShown learns which frame is on show. If that fails or is wrong, the first
// picture may be torn, and nothing else is lost.
func (d *Dev) readShown() bool {
	d.regs.Select(pageFunction)
	d.shown = paged.Page(d.regs.ReadRegister(regShown) & shownMask)
	return true
}
