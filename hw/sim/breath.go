package sim

import "time"

// The phases of a breath: rise, hold, fall and rest.
const (
	t1 = iota
	t2
	t3
	t4
)

// breathUnit is the shortest time with PFS clear. Each code doubles it.
const breathUnit = 210 * time.Millisecond

// breath is one of the three auto breath modes.
type breath struct {
	// times has the length of each phase, and first is the phase to start in.
	times [4]time.Duration
	first int
	// loops is 0 for no end.
	loops int
	// endsOn leaves the dots lit after the last loop.
	endsOn   bool
	finished bool
}

// decodeBreath decodes a slot's four registers (Tables 15 to 18),
// and reports whether every code exists.
func decodeBreath(reg [4]byte) (breath, bool) {
	hold, rest := reg[0]>>1&0xF, reg[1]>>1&0xF
	pause := func(code byte) time.Duration {
		if code == 0 {
			return 0
		}
		return breathUnit << (code - 1)
	}
	return breath{
		times:  [4]time.Duration{breathUnit << (reg[0] >> 5), pause(hold), breathUnit << (reg[1] >> 5), pause(rest)},
		endsOn: reg[2]>>6 == 1,
		first:  int(reg[2] >> 4 & 3),
		loops:  int(reg[2]&0xF)<<8 | int(reg[3]),
	}, hold <= 8 && rest <= 10
}

// offset returns how far into a cycle a phase begins.
func (b *breath) offset(phase int) time.Duration {
	var sum time.Duration
	for _, t := range b.times[:phase] {
		sum += t
	}
	return sum
}

func (b *breath) cycle() time.Duration { return b.offset(t4) + b.times[t4] }

// length returns the time to the end of the last loop. A loop is counted at
// the end of T3, and one that ends on adds T4 and T1 (Table 17).
func (b *breath) length() time.Duration {
	length := b.offset(t4) - b.offset(b.first) + time.Duration(b.loops-1)*b.cycle()
	if b.first == t4 {
		length += b.cycle()
	}
	if b.endsOn {
		length += b.times[t4] + b.times[t1]
	}
	return length
}

// level returns the share of its peak that a dot has reached. The datasheets
// do not give the ramp's gamma curve; a square stands in for it.
func (b *breath) level(elapsed time.Duration) float64 {
	if b.finished && b.endsOn {
		return 1
	}
	if b.finished || b.cycle() == 0 {
		return 0
	}
	var ramp float64
	at := (b.offset(b.first) + elapsed) % b.cycle()
	switch {
	case at < b.offset(t2):
		ramp = float64(at) / float64(b.times[t1])
	case at < b.offset(t3):
		ramp = 1
	case at < b.offset(t4):
		ramp = float64(b.offset(t4)-at) / float64(b.times[t3])
	}
	return ramp * ramp
}
