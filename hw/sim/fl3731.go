package sim

import (
	"math/rand/v2"
	"time"
)

// Tables 2 and 3 of the IS31FL3731's datasheet.
const (
	dots3731 = 144
	// dotMA3731 is Formula 2 with 20 kΩ.
	dotMA3731 = 64.7 / 20

	frameCount       = 8
	functionPage3731 = 0x0B

	// A frame begins with the enable bits.
	blinkReg    = 0x12
	firstPWMReg = 0x24
	frameEnd    = 0xB4

	// The function page.
	pictureReg    = 0x01
	frameStateReg = 0x07
	shutdownReg   = 0x0A
	audioRateReg  = 0x0C
	functionEnd   = 0x0D
	ghostReg      = 0xC2 // only in the application note
)

// unmodelled has the bits of the function registers that start auto-play,
// blinking, audio or breath.
var unmodelled = [functionEnd]byte{0x00: 0x18, 0x05: 0x28, 0x06: 0x01, 0x09: 0x10}

// fl3731 is an IS31FL3731 in picture mode.
type fl3731 struct {
	*board
	passive
	// noise fills the frames at power-on, and answers the reads that are undefined.
	noise *rand.Rand

	frames [frameCount][frameEnd]byte
	// unset marks the bytes that still hold that noise.
	unset                [frameCount][frameEnd]bool
	function             [functionEnd]byte
	page, pointer, ghost byte
	wasRunning           bool
}

func newFL3731(b *board) *fl3731 {
	b.leds = make([]Condition, dots3731)
	return &fl3731{board: b, noise: rand.New(rand.NewPCG(3731, 0))}
}

func (m *fl3731) powerOn() {
	*m = fl3731{board: m.board, noise: m.noise}
	for frame := range m.frames {
		for i := range frameEnd {
			m.frames[frame][i] = byte(m.noise.Uint32())
			m.unset[frame][i] = true
		}
	}
}

func (m *fl3731) running() bool { return m.function[shutdownReg]&1 != 0 && !m.sdbLow }

func (m *fl3731) shown() byte { return m.function[pictureReg] % frameCount }

func (m *fl3731) enabled(dot int) bool { return m.frames[m.shown()][dot/8]>>(dot%8)&1 != 0 }

func (m *fl3731) share(dot int, _ time.Time) float64 {
	if !m.running() || !m.enabled(dot) {
		return 0
	}
	return float64(m.frames[m.shown()][firstPWMReg+dot]) / 256
}

func (m *fl3731) currentMA(now time.Time) (mA float64) {
	for dot := range dots3731 {
		mA += m.share(dot, now) * dotMA3731
	}
	return mA
}

func (m *fl3731) reactToChange() {
	running := m.running()
	if running && !m.wasRunning {
		// Leaving shutdown may clear some registers (Q17 of the application note).
		for frame := range m.frames {
			m.frames[frame][firstPWMReg+m.noise.IntN(dots3731)] = 0
		}
	}
	m.wasRunning = running
	if running && m.showsNoise() {
		m.complain("frame %d is on show with the noise that it had at power-on", m.shown())
	}
}

// showsNoise reports whether the frame on show has an enable bit, or the PWM of
// an enabled dot, that has not been written since power-on.
func (m *fl3731) showsNoise() bool {
	unset := &m.unset[m.shown()]
	for dot := range dots3731 {
		if unset[dot/8] || (m.enabled(dot) && unset[firstPWMReg+dot]) {
			return true
		}
	}
	return false
}

func (m *fl3731) transfer(w, r []byte, _, _ time.Time) bool {
	if m.sdbLow {
		return false
	}
	if len(w) > 0 {
		m.pointer = w[0]
		w = w[1:]
	}
	if len(w) > 0 && m.pointer == ghostReg && m.has(RefusesDeghost) {
		return false
	}
	for _, value := range w {
		m.write(m.pointer, value)
		m.pointer++
	}
	for i := range r {
		r[i] = byte(m.noise.Uint32())
		if m.readable(m.pointer) {
			r[i] = m.peek(int(m.page), int(m.pointer))
		}
		if m.hides(m.pointer) {
			r[i] = 0
		}
		m.pointer++
	}
	m.reactToChange()
	return true
}

// readable reports whether a read of the selected page is defined. Frames can be
// read only in shutdown ("Reading port registers").
func (m *fl3731) readable(address byte) bool {
	if m.page == functionPage3731 {
		return address < functionEnd
	}
	return address < frameEnd && !m.running()
}

// hides reports whether a flaw makes a register of the selected page read 00h.
func (m *fl3731) hides(address byte) bool {
	if m.page != functionPage3731 {
		return false
	}
	return (address == audioRateReg && m.has(HidesWitness)) || (address == shutdownReg && m.has(HidesShutdown))
}

func (m *fl3731) write(address, value byte) {
	function := m.page == functionPage3731
	switch {
	case address == pageReg && (value < frameCount || value == functionPage3731):
		m.page = value
	case function && address == ghostReg:
		m.ghost = value
	case function && address < functionEnd && address != frameStateReg:
		m.function[address] = value
		if value&unmodelled[address] != 0 {
			m.complain("wrote %02Xh to %02Xh, but only picture mode is emulated", value, address)
		}
	case !function && address < frameEnd:
		m.frames[m.page][address] = value
		m.unset[m.page][address] = false
	default:
		m.complain("wrote %02Xh to %02Xh on page %d, which is not writable", value, address, m.page)
	}
}

func (m *fl3731) peek(page, address int) byte {
	function := page == functionPage3731
	switch {
	case address == pageReg:
		return m.page
	case function && address == ghostReg:
		return m.ghost
	case function && address == frameStateReg:
		return m.shown()
	case function && uint(address) < functionEnd:
		return m.function[address]
	case uint(page) < frameCount && uint(address) < frameEnd:
		return m.frames[page][address]
	}
	return 0
}

func (m *fl3731) corrupt(r *rand.Rand) {
	frame := &m.frames[r.IntN(frameCount)]
	bits := byte(randomBits(r, 0xFF))
	switch r.IntN(4) {
	case 0:
		frame[r.IntN(blinkReg)] ^= bits
	case 1:
		m.ghost ^= bits
	default:
		frame[firstPWMReg+r.IntN(dots3731)] ^= bits
	}
}
