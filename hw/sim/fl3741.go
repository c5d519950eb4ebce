package sim

import (
	"math/rand/v2"
	"time"
)

// Tables 2 to 15 of the IS31FL3741A's datasheet.
const (
	lines3741, channels3741 = 9, 39
	// dotMA3741 is Formula 3 with 10 kΩ, times the duty of Formula 2.
	dotMA3741 = 383.0 / 10 / 10.125

	scalingPage      = 2
	functionPage3741 = 4

	idReg = 0xFC

	// The function page, after configReg and gccReg.
	pullsReg       = 0x02
	firstResultReg = 0x03
	lastResultReg  = 0x2F
	frequencyReg   = 0x36
	resetReg3741   = 0x3F

	resetCode3741 = 0xAE
	// osdeBits selects the open/short detection in configReg.
	osdeBits  = 0x06
	osdeShort = 0x04
)

var (
	pageSizes3741 = [5]int{180, 171, 180, 171, 0x40}
	// frequencies has the PWM frequency in Hz for each code that is defined.
	frequencies = map[byte]float64{0x00: 29_000, 0x03: 3_600, 0x07: 1_800, 0x0B: 900}
)

// fl3741 is an IS31FL3741 or IS31FL3741A that scans all its lines.
type fl3741 struct {
	*board
	passive
	hasFrequency bool

	pages                     [5][180]byte
	page, pointer, lock, mask byte
	// resultAt is when the result of the last detection is ready.
	resultAt time.Time
}

func newFL3741(b *board, hasFrequency bool) *fl3741 {
	b.leds = make([]Condition, lines3741*channels3741)
	return &fl3741{board: b, hasFrequency: hasFrequency}
}

func (m *fl3741) powerOn() {
	*m = fl3741{board: m.board, hasFrequency: m.hasFrequency}
	m.pages[functionPage3741][pullsReg] = 0x55
}

// locate3741 returns a dot's PWM page and register. Its scaling has the same
// register, two pages further on (Tables 8 and 9).
func locate3741(dot int) (page, register int) {
	sw, cs := dot/channels3741, dot%channels3741
	switch {
	case cs >= 30:
		return 1, 0x5A + 9*sw + cs - 30
	case sw >= 6:
		return 1, 30*(sw-6) + cs
	default:
		return 0, 30*sw + cs
	}
}

func (m *fl3741) share(dot int, _ time.Time) float64 {
	function := &m.pages[functionPage3741]
	if function[configReg]&ssdBit == 0 || m.sdbLow {
		return 0
	}
	page, register := locate3741(dot)
	gain := float64(function[gccReg]) / 256
	scaling := float64(m.pages[scalingPage+page][register]) / 256
	duty := float64(m.pages[page][register]) / 256
	return gain * scaling * duty
}

func (m *fl3741) currentMA(now time.Time) (mA float64) {
	for dot := range m.leds {
		mA += m.share(dot, now) * dotMA3741
	}
	return mA
}

func (m *fl3741) transfer(w, r []byte, _, now time.Time) bool {
	if len(w) > 0 {
		m.pointer = w[0]
		w = w[1:]
	}
	for _, value := range w {
		resets := m.page == functionPage3741 && m.pointer == resetReg3741
		m.write(m.pointer, value, now)
		if resets && m.has(RefusesReset) {
			return false
		}
		m.pointer++
	}
	for i := range r {
		if m.page == functionPage3741 && m.pointer >= firstResultReg && m.pointer <= lastResultReg && now.Before(m.resultAt) {
			m.complain("read the open/short result before two scan cycles had passed")
		}
		r[i] = m.peek(int(m.page), int(m.pointer))
		isScaling := (m.page == scalingPage || m.page == scalingPage+1) && m.pointer < maskReg
		if isScaling && m.has(HidesWitness) {
			r[i] = 0
		}
		m.pointer++
	}
	return true
}

func (m *fl3741) write(address, value byte, now time.Time) {
	_, isFrequency := frequencies[value]
	function := m.page == functionPage3741
	switch {
	case address == lockReg:
		m.lock = value
	case address == maskReg:
		m.mask = value
	case address == pageReg && m.lock == unlocked && value <= functionPage3741:
		m.page = value
		m.lock = 0
	case function && address == resetReg3741 && value == resetCode3741:
		m.powerOn()
	case function && address == configReg:
		m.configure(value, now)
	case function && address <= pullsReg,
		function && address == frequencyReg && m.hasFrequency && isFrequency,
		!function && int(address) < pageSizes3741[m.page]:
		m.pages[m.page][address] = value
	default:
		m.complain("wrote %02Xh to %02Xh on page %d, which is locked or not writable", value, address, m.page)
	}
}

// configure writes the configuration register, and tests the lit dots if OSDE leaves 00.
func (m *fl3741) configure(value byte, now time.Time) {
	function := &m.pages[functionPage3741]
	starts := function[configReg]&osdeBits == 0 && value&osdeBits != 0
	function[configReg] = value
	if value>>4 != 0 {
		m.complain("wrote %02Xh to 00h, but only nine lines are emulated", value)
	}
	if !starts {
		return
	}
	if function[gccReg] != 1 || value&ssdBit == 0 {
		m.complain("open/short detection needs GCC at 01h, out of shutdown")
	}
	sought := Open
	if value&osdeBits == osdeShort {
		sought = Short
	}
	clear(function[firstResultReg : lastResultReg+1])
	for dot, led := range m.leds {
		if sw, cs := dot/channels3741, dot%channels3741; led == sought && m.share(dot, now) > 0 {
			function[firstResultReg+5*sw+cs/8] |= 1 << (cs % 8)
		}
	}
	const periodsPerScan = 10.125 // Formula 2
	scanSeconds := periodsPerScan / frequencies[function[frequencyReg]]
	m.resultAt = now.Add(time.Duration(2 * scanSeconds * float64(time.Second)))
}

func (m *fl3741) peek(page, address int) byte {
	switch {
	case address == idReg:
		return byte(2 * m.address)
	case address == lockReg:
		return m.lock
	case address == maskReg:
		return m.mask
	case uint(page) < uint(len(m.pages)) && uint(address) < uint(pageSizes3741[page]):
		return m.pages[page][address]
	}
	return 0
}

func (m *fl3741) corrupt(r *rand.Rand) {
	page := r.IntN(len(m.pages))
	register := r.IntN(pageSizes3741[page])
	if page == functionPage3741 {
		register = gccReg + r.IntN(2)
	}
	m.pages[page][register] ^= byte(randomBits(r, 0xFF))
}
