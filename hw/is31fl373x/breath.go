package is31fl373x

import (
	"math/bits"
	"time"

	"ledagent/hw"
)

// The fields of a slot's control registers (Tables 15 to 18).
const (
	rampShift  = 5      // T1 and T3
	pauseShift = 1      // T2 and T4
	startShift = 4      // LB
	endsOn     = 1 << 6 // LE
	maxLoops   = 0xFFF
)

// breathUnit returns the shortest breath time. All others are doublings of it
// (Tables 15 and 16).
func (c config) breathUnit() time.Duration {
	if c.fastPWM {
		return 70 * time.Millisecond
	}
	return 210 * time.Millisecond
}

// doublings returns the n shortest breath times above 0.
func (c config) doublings(n int) []time.Duration {
	times := make([]time.Duration, n)
	for i := range times {
		times[i] = c.breathUnit() << i
	}
	return times
}

// timeCode returns 0 for no time, 1 for one unit, 2 for two, 3 for four and so
// on. A time that is not in the table gets the nearest below it.
func (c config) timeCode(t time.Duration, table []time.Duration) byte {
	t = min(max(t, table[0]), table[len(table)-1])
	return byte(bits.Len(uint(t / c.breathUnit())))
}

// timing returns the four control registers of a slot (Tables 15 to 18).
func (c config) timing(b hw.Breath) [slotTimingSize]byte {
	// A ramp cannot take no time, so its codes start at one unit.
	rise := c.timeCode(b.Rise, c.spec.BreathRamps) - 1
	fall := c.timeCode(b.Fall, c.spec.BreathRamps) - 1
	hold := c.timeCode(b.Hold, c.spec.BreathHolds)
	rest := c.timeCode(b.Rest, c.spec.BreathRests)

	loops := min(max(b.Loops, 0), maxLoops)
	loopControl := byte(b.Start&3)<<startShift | byte(loops>>8)
	if b.EndOn {
		loopControl |= endsOn
	}
	return [slotTimingSize]byte{
		rise<<rampShift | hold<<pauseShift,
		fall<<rampShift | rest<<pauseShift,
		loopControl,
		byte(loops),
	}
}

// programBreath starts or stops the breath engine, and writes the configuration
// register. It follows Figure 16, without which the first loop may begin in the
// wrong phase: write the times, clear B_EN, set B_EN, and update the times.
func (d *Dev) programBreath(b hw.Breathing, config byte) {
	var timing [timingSize]byte
	for i, slot := range b.Slots {
		registers := d.config.timing(slot)
		copy(timing[slotTimingSize*i:], registers[:])
	}
	d.regs.Write(pageFunction, regTiming, timing[:], !d.shadowValid)
	d.regs.Set(pageFunction, regConfig, config&^configBreathe, true)
	if config&configBreathe != 0 {
		d.regs.Set(pageFunction, regConfig, config, true)
		d.regs.Set(pageFunction, regTimeUpdate, 0, true)
		d.readFinished() // reading clears the flags of the previous run
	}
	d.breathing = b
}

// readFinished reads and clears the flags of the slots whose loops have ended
// (Table 5). It returns none if the chip's status cannot be read.
func (d *Dev) readFinished() uint8 {
	if d.readingStatus.IsOff() {
		return 0
	}
	return d.regs.ReadRegister(regInterruptStatus) >> finishedShift & finishedMask
}

// hasFiniteBreath reports whether a running slot has a number of loops.
func (d *Dev) hasFiniteBreath() bool {
	for _, slot := range d.breathing.Slots {
		if slot.Loops > 0 {
			return true
		}
	}
	return false
}
