package is31fl3731

import (
	"errors"

	"ledagent/hw/internal/paged"
)

var batchTest = paged.BatchTest{Register: regADCRate, Value: marker, Other: ^byte(marker), Idle: [2]byte{regAGC, 0}}

// Connect implements [hw.Device]. No read proves a chip to be an IS31FL3731, so
// it rules out the other devices known to have the address, and then tests
// whether a register reads back.
func (d *Dev) Connect() error {
	d.disconnect()
	if d.config.guard {
		d.guard()
	}
	d.regs.ForgetPage()
	d.regs.Select(pageFunction)
	for _, pattern := range []byte{^byte(marker), marker} {
		d.regs.WriteDirect(regADCRate, pattern)
		if d.regs.ReadRegister(regADCRate) != pattern {
			d.regs.FailIfSDALow()
			d.regs.Fail(errors.New("it answers, but a register does not read back as an IS31FL3731's would; " +
				"check ADDRESS, that SDB is high, and that SDA is not held low"))
		}
	}
	d.regs.TryBatches(batchTest)
	if d.needsReset { // the chip has no reset, and shutdown is the nearest thing
		d.shutDown()
	}
	d.shown = paged.Page(d.regs.ReadRegister(regShown) & shownMask)
	d.running = d.readRunning()
	d.regs.Expect(regADCRate, marker)
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}
