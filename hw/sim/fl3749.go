package sim

import (
	"math/rand/v2"
	"time"
)

// Flags is a set of fault conditions of an IS31FL3749.
type Flags uint8

// The conditions, each at its bit of the flag register.
const (
	ISETShort       Flags = 0x01
	ThermalShutdown Flags = 0x02
	Overcurrent0    Flags = 0x10
	Overcurrent1    Flags = 0x20
	Overcurrent2    Flags = 0x40
	Overcurrent3    Flags = 0x80

	openFlag  Flags = 0x04
	shortFlag Flags = 0x08
)

const (
	pswLines   = 4
	csChannels = 24
	dots3749   = pswLines * csChannels
)

// field is a run of bits in FC0 or FC1.
type field struct{ fc, shift, width int }

func (f field) mask() uint64 { return (1<<f.width - 1) << f.shift }

// The fields that have an effect here (Tables 6 to 17), by the datasheet's names.
var (
	ssd  = field{0, 0, 1}                              // 1 is shutdown
	pwmm = field{0, 1, 2}                              // PWM mode
	osc  = field{0, 3, 3}                              // oscillator
	psws = field{0, 6, 3}                              // which lines are scanned
	gcc  = [3]field{{0, 9, 8}, {0, 17, 8}, {0, 25, 8}} // global current of each colour group
	die  = field{0, 34, 1}                             // edge on which data is taken in

	ms    = field{1, 0, 2}  // role in the shared clock
	sclt  = field{1, 2, 2}  // cycle time of spread spectrum
	tsd   = field{1, 7, 1}  // thermal shutdown
	gpwm  = field{1, 12, 2} // forces all PWM off or on
	pswpd = field{1, 14, 3} // de-ghost pull-down
	dts   = field{1, 18, 2} // de-ghost time
	cspu  = field{1, 20, 8} // de-ghost pull-ups
	psm   = field{1, 28, 1} // power saving
	osds  = field{1, 35, 2} // line to test for broken LEDs
	osde  = field{1, 37, 2} // kind of broken LED to test for
	siom  = field{1, 47, 1} // pin on which data is read
)

// Values of OSDE.
const detectShort, detectOpen = 2, 3

// scans has, for each value of PSWS, the line whose data each PSW pin shows, or
// -1, and the number of steps in a scan.
var scans = [8]struct {
	data  [pswLines]int
	steps float64
}{
	{[...]int{0, 1, 2, 3}, 4},
	{[...]int{0, 1, 2, -1}, 3},
	{[...]int{0, 1, -1, -1}, 2},
	{[...]int{0, 1, 0, 1}, 2},
	{[...]int{0, -1, -1, -1}, 1},
	{[...]int{-1, 1, -1, -1}, 1},
	{[...]int{-1, -1, 2, -1}, 1},
	{[...]int{-1, -1, -1, 3}, 1},
}

// fl3749 is an IS31FL3749.
type fl3749 struct {
	*board
	// conditions are the faults that hold now. flags also keeps past ones.
	conditions Flags

	fc [2]uint64
	// pending takes the PWM that is written, and Update copies it to pwm.
	pending, pwm [dots3749]uint16
	// sl is the dot correction.
	sl     [dots3749]uint8
	flags  Flags
	result uint64
	// cleared is set from Fault Flag Clear until the result is read.
	cleared bool
	// These keep one forbidden state from drawing a complaint at every command.
	badClock, badDeghost bool
}

func newFL3749(b *board) *fl3749 {
	b.leds = make([]Condition, dots3749)
	return &fl3749{board: b}
}

func (m *fl3749) powerOn() {
	*m = fl3749{
		board:      m.board,
		conditions: m.conditions,
		flags:      m.conditions,
		fc:         [2]uint64{0b011101<<33 | 0xFFFFFF<<9 | 0b01<<1, 1<<47 | 1<<7}, // the defaults of Tables 6 to 17
	}
	for dot := range m.sl {
		m.sl[dot] = 0xFF
	}
}

func (m *fl3749) get(f field) uint64 { return m.fc[f.fc] & f.mask() >> f.shift }

func (m *fl3749) shutDown() bool { return m.get(ssd) == 1 || m.sdbLow }

func (m *fl3749) deghosts() bool { return m.get(pswpd) != 0 || m.get(cspu) != 0 }

// duty returns the part of a dot's PWM register that the mode uses (Table 3).
func (m *fl3749) duty(dot int) float64 {
	if global := m.get(gpwm); global >= 2 {
		return float64(global - 2)
	}
	used := [4]uint16{0xFFFF, 0xFFFF, 0xFFF0, 0xFF00}[m.get(pwmm)]
	return float64(m.pwm[dot]&used) / 65536
}

// source returns the dot whose registers drive a dot, if its line is scanned.
func (m *fl3749) source(dot int) (int, bool) {
	line := scans[m.get(psws)].data[dot/csChannels]
	return line*csChannels + dot%csChannels, line >= 0
}

// share follows Formulas 1 and 3.
func (m *fl3749) share(dot int, _ time.Time) float64 {
	dot, scanned := m.source(dot)
	if !scanned || m.shutDown() || m.conditions&ThermalShutdown != 0 && m.get(tsd) == 1 {
		return 0
	}
	return float64(m.get(gcc[dot%3])) / 256 * float64(m.sl[dot]) / 256 * m.duty(dot)
}

func (m *fl3749) currentMA(now time.Time) float64 {
	var sum float64
	for dot := range m.leds {
		// Paired lines share the current of one sink.
		if source, _ := m.source(dot); source == dot {
			sum += m.share(dot, now)
		}
	}
	// Formula 2 gives the duty of a scan of four steps.
	duty := 1 / 4.27
	if m.get(pwmm) == 0 {
		duty = 1 / 4.001
	}
	if m.get(psm) == 1 {
		sum /= 3.5
	}
	return sum * 60 * duty * 4 / scans[m.get(psws)].steps
}

// hasBadClock reports whether dots are lit with a pair of PWM mode and
// oscillator that Table 6 forbids. The power-on pair is one, but is dark.
func (m *fl3749) hasBadClock() bool {
	mode, clock := m.get(pwmm), m.get(osc)
	fast := clock == 0b001 || clock == 0b101 // 32 or 24 MHz
	slow := clock == 0b011 || clock == 0b111 // below 1 MHz
	return (mode <= 1 && !fast || mode == 2 && slow) && m.currentMA(time.Time{}) > 0
}

// canDetect reports whether the conditions of "Open/short detect function" hold.
func (m *fl3749) canDetect() bool {
	for _, group := range gcc {
		if gain := m.get(group); gain < 0x0F || gain > 0x40 {
			return false
		}
	}
	return !m.deghosts() && !m.shutDown()
}

// detect adds the broken LEDs of the selected line to the result.
func (m *fl3749) detect() {
	if m.get(osde) < detectShort || !m.canDetect() {
		return
	}
	const minTestedDuty = 0.4 // The datasheet's thresholds need "PWM > 40%".
	sought, flag := Short, shortFlag
	if m.get(osde) == detectOpen {
		sought, flag = Open, openFlag
	}
	for channel := range csChannels {
		dot := int(m.get(osds))*csChannels + channel
		if m.leds[dot] != sought || m.share(dot, time.Time{}) == 0 {
			continue
		}
		source, _ := m.source(dot)
		if m.duty(source) > minTestedDuty {
			m.result |= 1 << channel
			m.flags |= flag
		}
	}
}

func (m *fl3749) reactToChange() {
	m.flags |= m.conditions
	m.detect()

	hadClock, hadDeghost := m.badClock, m.badDeghost
	m.updateForbiddenStates()
	if m.badClock && !hadClock {
		m.complain("dots are lit with PWMM %02b and OSC %03b, a forbidden pair", m.get(pwmm), m.get(osc))
	}
	if m.badDeghost && !hadDeghost {
		m.complain("de-ghosting is on in shutdown")
	}
}

func (m *fl3749) updateForbiddenStates() {
	m.badClock = m.hasBadClock()
	m.badDeghost = m.shutDown() && m.deghosts()
}

func (m *fl3749) advance(time.Time) {}

func (m *fl3749) interruptState() (bool, time.Time) { return m.flags != 0, time.Time{} }

func (m *fl3749) syncRole() role { return [4]role{alone, alone, slave, master}[m.get(ms)] }

func (m *fl3749) corrupt(r *rand.Rand) {
	dot := r.IntN(dots3749)
	switch r.IntN(4) {
	case 0:
		bits := uint16(randomBits(r, 0xFFFF))
		m.pending[dot] ^= bits
		m.pwm[dot] ^= bits
	case 1:
		m.sl[dot] ^= uint8(randomBits(r, 0xFF))
	case 2:
		m.fc[0] ^= randomBits(r, gcc[dot%3].mask())
	default:
		m.fc[1] ^= randomBits(r, pswpd.mask()|cspu.mask())
	}
	// A forbidden state that noise brings about draws no complaint.
	m.updateForbiddenStates()
}
