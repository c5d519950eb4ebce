package is31fl373x

import (
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/paged"
)

// resetTime is how long the chip ignores writes after a reset.
const resetTime = time.Millisecond

// The lock register is the only one that can be written and read back (Table 3).
// The driver keeps it unlocked, which a reset undoes.
var (
	witness = paged.Witness{Page: paged.AnyPage, Register: regLock, Value: unlocked, Other: 0}

	batchTest = paged.BatchTest{
		Page: paged.AnyPage, Register: regLock, Value: unlocked, Other: 0,
		Idle: [2]byte{regInterruptMask, breathInterrupt}, From: paged.AnyPage,
	}
)

// Connect implements [hw.Device].
func (d *Dev) Connect() error {
	d.disconnect()
	if d.config.guard {
		d.guard()
	}
	d.regs.ForgetPage()
	d.regs.ArmWitness()
	if d.regs.WitnessArmed() {
		d.readingStatus.SwitchOn()
	} else if !d.identified {
		d.testStatus()
	}
	if !d.regs.Failed() {
		d.identified = true
	}
	if d.needsReset {
		d.reset()
	}
	d.regs.StartBatches(batchTest)
	if err := d.finish(); err != nil {
		return err
	}
	d.connected = true
	d.needsReset = false
	return nil
}

// reset resets the chip by reading regReset (Table 12). The chip may do so before
// the read has ended, so a failure is ignored. If the reset really was lost, that
// does no harm, since Apply writes every register.
func (d *Dev) reset() {
	d.regs.Select(pageFunction)
	d.regs.Try(func() bool {
		d.regs.ReadRegister(regReset)
		return true
	})
	d.regs.Wait(resetTime)
	d.regs.ForgetPage()
	d.regs.WriteDirect(regLock, unlocked)
}

// testStatus finds out whether anything can be read from a chip whose lock
// register does not read back. It uses the only other register whose value can
// be foretold: the flag that ends one breath, which it runs in the dark.
func (d *Dev) testStatus() {
	acceptsReads := d.regs.TryRepeatedly(func() bool {
		d.regs.ReadRegister(regInterruptStatus)
		return true
	})
	flagged := false
	if acceptsReads {
		d.readingStatus.SwitchOn()
		d.regs.Set(pageFunction, regGain, 0, true)
		d.regs.WriteDirect(regInterruptMask, breathInterrupt)
		oneBreath := hw.Breathing{Slots: [3]hw.Breath{{Loops: 1}}}
		d.programBreath(oneBreath, d.configFor(&hw.Frame{On: true})|configBreathe)
		d.regs.Wait(5 * d.config.breathUnit() / 2) // a rise and a fall, with a margin
		flagged = d.readFinished() == 1
	}
	if !flagged && !d.regs.Failed() {
		d.readingStatus.SwitchOff()
	}
}
