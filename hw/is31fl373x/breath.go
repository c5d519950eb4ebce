package is31fl373x

import (
	"math/bits"
	"time"

	"ledagent/hw"
)

// breathUnit returns the shortest breath time. All others are doublings of it
// (Tables 15 and 16).
func (c config) breathUnit() time.Duration {
	if c.fastPWM {
		return 70 * time.Millisecond
	}
	return 210 * time.Millisecond
}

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
func (c config) timing(b hw.Breath) [4]byte {
	loops := min(max(b.Loops, 0), 0xFFF)
	shape := byte(b.Start&3)<<4 | byte(loops>>8)
	if b.EndOn {
		shape |= 1 << 6
	}
	return [4]byte{
		(c.timeCode(b.Rise, c.spec.BreathRamps)-1)<<5 | c.timeCode(b.Hold, c.spec.BreathHolds)<<1,
		(c.timeCode(b.Fall, c.spec.BreathRamps)-1)<<5 | c.timeCode(b.Rest, c.spec.BreathRests)<<1,
		shape,
		byte(loops),
	}
}

// program starts or stops the breath engine. It follows Figure 16, without
// which the first loop may begin in the wrong phase.
func (d *Dev) program(b hw.Breathing, config byte) {
	var timing [timingSize]byte
	for i, slot := range b.Slots {
		registers := d.config.timing(slot)
		copy(timing[4*i:], registers[:])
	}
	d.regs.Write(pageFunction, regTiming, timing[:], !d.written)
	d.regs.Set(pageFunction, regConfig, config&^configBreathe, true)
	if config&configBreathe != 0 {
		d.regs.Set(pageFunction, regConfig, config, true)
		d.regs.Set(pageFunction, regTimeUpdate, 0, true)
		d.regs.Get(regInterruptStatus, 1) // drops the flags of the run before
	}
	d.breathing = b
}

// endsByItself reports whether a running slot has a number of loops.
func (d *Dev) endsByItself() bool {
	for _, slot := range d.breathing.Slots {
		if slot.Loops > 0 {
			return true
		}
	}
	return false
}
