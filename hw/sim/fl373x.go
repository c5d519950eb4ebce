package sim

import (
	"math/rand/v2"
	"time"
)

// Table numbers in the fl373x files are those of the IS31FL3733A's datasheet.
const (
	swLines = 12
	// dotMA373x is Formula 3 with 20 kΩ, times the duty of Formula 2.
	dotMA373x = 840.0 / 20 / 12.75

	detectTime    = 3264 * time.Microsecond // two scan cycles
	autoClearTime = 8 * time.Millisecond
)

// fl373x is an IS31FL3733 or IS31FL3736, or the A part of either.
type fl373x struct {
	*board
	channels int
	hasPFS   bool

	// jammed is set by [Chip.Jam], and heldInReset while IICRST is high.
	jammed, heldInReset bool
	// starts counts the starts of the breath engine.
	starts int
	state373x
}

// state373x is what a reset clears.
type state373x struct {
	pages                       [4][0xC0]byte
	page, lock, mask, interrupt byte
	// pointer is the register that the next byte is written to or read from.
	pointer byte

	// resetEndsAt ends the time after a reset in which writes get lost.
	resetEndsAt time.Time
	// detectAt is the end of a running open/short detection.
	detectAt time.Time
	// interruptAt is when INTB went low.
	interruptAt time.Time

	breaths     [3]breath
	breathStart time.Time
	// awaitsTimeUpdate is set between the last two steps of Figure 16.
	awaitsTimeUpdate bool
	// withoutRest keeps one forbidden breath from drawing a complaint at every write.
	withoutRest bool
}

func newFL373x(b *board, channels int, hasPFS bool) *fl373x {
	b.leds = make([]Condition, swLines*channels)
	return &fl373x{board: b, channels: channels, hasPFS: hasPFS}
}

func (m *fl373x) powerOn() {
	m.state373x = state373x{}
	m.jammed = false
}

// config reports whether a bit of the configuration register is set.
func (m *fl373x) config(bit byte) bool { return m.pages[functionPage][configReg]&bit != 0 }

func (m *fl373x) running() bool { return m.config(ssdBit) && !m.sdbLow }

// position returns a dot's address on pages 1 and 2, and its bit on page 0. The
// IS31FL3736A uses every other one.
func (m *fl373x) position(dot int) int { return dot * 16 / m.channels }

func (m *fl373x) enabled(dot int) bool {
	p := m.position(dot)
	return m.pages[controlPage][p/8]>>(p%8)&1 != 0
}

// slot returns the breath slot that drives a dot, 1 to 3, or 0.
func (m *fl373x) slot(dot int) uint8 {
	if !m.config(breathBit) || !m.enabled(dot) {
		return 0
	}
	return m.pages[modePage][m.position(dot)] & 3
}

func (m *fl373x) share(dot int, now time.Time) float64 { return m.drive(dot, now, false) }

func (m *fl373x) currentMA(now time.Time) float64 {
	var sum float64
	for dot := range m.leds {
		sum += m.drive(dot, now, true)
	}
	return sum * dotMA373x
}

// drive returns a dot's share of full current (Formula 1). A breathing dot ignores
// its PWM register, and with peak set it counts at the top of its breath.
func (m *fl373x) drive(dot int, now time.Time, peak bool) float64 {
	if !m.running() || !m.enabled(dot) {
		return 0
	}
	pwm := float64(m.pages[pwmPage][m.position(dot)])
	if slot := m.slot(dot); slot != 0 {
		pwm = 255
		if b := &m.breaths[slot-1]; !peak || b.finished {
			pwm *= b.level(now.Sub(m.breathStart) * m.breathSpeed())
		}
	}
	return float64(m.pages[functionPage][gccReg]) / 256 * pwm / 256
}

// breathSpeed returns how many times faster the breaths run than with PFS clear.
func (m *fl373x) breathSpeed() time.Duration {
	if m.hasPFS && m.config(pfsBit) {
		return 3
	}
	return 1
}

// breathEnd returns when a slot will finish, or the zero time.
func (m *fl373x) breathEnd(slot int) time.Time {
	b := &m.breaths[slot]
	if !m.config(breathBit) || b.loops == 0 || b.finished {
		return time.Time{}
	}
	return m.breathStart.Add(b.length() / m.breathSpeed())
}

func (m *fl373x) startBreaths(now time.Time) {
	m.breathStart = now
	for i := range m.breaths {
		m.breaths[i].finished = false
	}
}

// breathesWithoutRest reports whether a dot breathes with T4 = 0 at the high PWM
// frequency, which the vendor forbids on the IS31FL3733B.
func (m *fl373x) breathesWithoutRest() bool {
	if m.breathSpeed() == 1 || m.awaitsTimeUpdate || !m.running() {
		return false
	}
	for dot := range m.leds {
		if slot := m.slot(dot); slot != 0 && m.breaths[slot-1].times[t4] == 0 {
			return true
		}
	}
	return false
}

func (m *fl373x) advance(now time.Time) {
	for slot := range m.breaths {
		if end := m.breathEnd(slot); reached(now, end) {
			m.breaths[slot].finished = true
			m.raise(iabBit, abm1Bit<<slot, end)
		}
	}
	if reached(now, m.detectAt) {
		m.finishDetection()
	}
	if reached(now, m.autoClearAt()) {
		m.interrupt = 0
	}
}

func (m *fl373x) canDetect() bool { return m.running() && m.pages[functionPage][gccReg] == 1 }

func (m *fl373x) reactToChange() {
	if !m.detectAt.IsZero() && !m.canDetect() {
		m.complain("open/short detection needs 3.264 ms out of shutdown with GCC at 01h")
		m.detectAt = time.Time{}
	}
	was := m.withoutRest
	m.withoutRest = m.breathesWithoutRest()
	if m.withoutRest && !was {
		m.complain("a dot breathes with T4 = 0 while PFS is set")
	}
}

// finishDetection writes the results of the enabled dots (Tables 8 and 9).
func (m *fl373x) finishDetection() {
	for dot, led := range m.leds {
		if !m.enabled(dot) {
			continue
		}
		p := m.position(dot)
		open, short := &m.pages[controlPage][openReg+p/8], &m.pages[controlPage][shortReg+p/8]
		bit := byte(1) << (p % 8)
		*open &^= bit
		*short &^= bit
		switch led {
		case Open:
			*open |= bit
			m.raise(ioBit, obBit, m.detectAt)
		case Short:
			*short |= bit
			m.raise(isBit, sbBit, m.detectAt)
		}
	}
	m.detectAt = time.Time{}
}

// raise sets a bit of the interrupt status, if its mask bit allows.
func (m *fl373x) raise(maskBit, statusBit byte, at time.Time) {
	if m.mask&maskBit == 0 {
		return
	}
	if m.interrupt == 0 {
		m.interruptAt = at
	}
	m.interrupt |= statusBit
}

// autoClearAt returns when IAC will clear the interrupt status, or the zero time.
func (m *fl373x) autoClearAt() time.Time {
	if m.interrupt == 0 || m.mask&iacBit == 0 {
		return time.Time{}
	}
	return m.interruptAt.Add(autoClearTime)
}

func (m *fl373x) interruptState() (bool, time.Time) {
	due := earlier(m.detectAt, m.autoClearAt())
	for slot := range m.breaths {
		due = earlier(due, m.breathEnd(slot))
	}
	return m.interrupt != 0, due
}

func (m *fl373x) syncRole() role {
	return [4]role{alone, master, slave, alone}[m.pages[functionPage][configReg]>>6]
}

func (m *fl373x) corrupt(r *rand.Rand) {
	p := m.position(r.IntN(len(m.leds)))
	switch r.IntN(5) {
	case 0:
		m.pages[controlPage][p/8] ^= byte(randomBits(r, uint64(m.onOffBits())))
	case 1:
		m.pages[pwmPage][p] ^= byte(randomBits(r, 0xFF))
	case 2:
		m.pages[modePage][p] ^= byte(randomBits(r, 3))
	case 3:
		m.pages[functionPage][gccReg] ^= byte(randomBits(r, 0xFF))
	default:
		m.pages[functionPage][pullUpReg+r.IntN(2)] ^= byte(randomBits(r, 7))
	}
	// A forbidden state that noise brings about draws no complaint.
	m.withoutRest = m.breathesWithoutRest()
	if !m.canDetect() {
		m.detectAt = time.Time{}
	}
}
