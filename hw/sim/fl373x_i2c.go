package sim

import "time"

// The pages (Table 2).
const (
	controlPage = iota
	pwmPage
	modePage
	functionPage
)

// The registers that every page has, and their bits (Tables 2 to 5). The models
// of the IS31FL3731 and 3741 use these names too, where their datasheets agree.
const (
	maskReg   = 0xF0
	statusReg = 0xF1
	pageReg   = 0xFD
	lockReg   = 0xFE

	unlocked = 0xC5

	// The interrupt mask.
	ioBit  = 0x01 // open LEDs
	isBit  = 0x02 // shorted LEDs
	iabBit = 0x04 // the end of a breath
	iacBit = 0x08 // clear the status after autoClearTime

	// The interrupt status.
	obBit   = 0x01 // an open LED was found
	sbBit   = 0x02 // a shorted LED was found
	abm1Bit = 0x04 // slot 1 has finished; the other two follow
)

// Page 0 (Table 6) and page 3 (Tables 12 and 13).
const (
	openReg      = 0x18
	shortReg     = 0x30
	lastShortReg = 0x47

	configReg   = 0x00
	gccReg      = 0x01
	breathReg   = 0x02
	updateReg   = 0x0E
	pullUpReg   = 0x0F
	pullDownReg = 0x10
	resetReg    = 0x11

	ssdBit    = 0x01 // set to run, clear for shutdown
	breathBit = 0x02 // B_EN
	osdBit    = 0x04 // starts open/short detection
	pfsBit    = 0x10 // the high PWM frequency
	syncBits  = 0xC0
)

// resetTime is how long after a reset writes get lost.
const resetTime = time.Millisecond

func (m *fl373x) transfer(w, r []byte, begin, now time.Time) (acknowledged bool) {
	if m.heldInReset {
		return false
	}
	clear(r)
	data := w
	if len(w) > 0 {
		m.pointer = w[0]
		data = w[1:]
	}
	if len(data) > 0 && begin.Before(m.resetEndsAt) {
		m.complain("a write to %02Xh within 1 ms of a reset was lost", m.pointer)
		data = nil
	}
	for _, value := range data {
		writable := m.write(m.pointer, value, now)
		if !writable {
			m.complain("wrote to %02Xh on page %d, which is not a writable register", m.pointer, m.page)
			break
		}
		m.pointer++
	}
	readsResetRegister := len(r) > 0 && m.page == functionPage && m.pointer == resetReg
	for i := range r {
		r[i] = m.read(m.pointer, now)
		m.pointer++
	}
	m.reactToChange()
	refused := readsResetRegister && m.has(RefusesReset)
	return !refused
}

func (m *fl373x) peek(page, address int) byte {
	switch {
	case address == maskReg:
		return m.mask
	case address == statusReg:
		return m.interrupt
	case address == pageReg:
		return m.page
	case address == lockReg:
		return m.lock
	case page < 0 || page >= len(m.pages) || address < 0 || address >= len(m.pages[page]):
		return 0
	}
	return m.pages[page][address]
}

// read returns a register, with the side effects of reading it.
func (m *fl373x) read(address byte, now time.Time) byte {
	value := m.peek(int(m.page), int(address))
	switch {
	case address == lockReg && m.has(HidesWitness):
		return 0
	case address == lockReg: // readable, with no side effect
	case address == statusReg:
		m.interrupt = 0
	case m.page == controlPage && address >= openReg && address <= lastShortReg:
		if !m.detectAt.IsZero() {
			m.complain("read the open/short result less than 3.264 ms after setting OSD")
		}
	case m.page == functionPage && address == resetReg:
		m.state373x = state373x{resetEndsAt: now.Add(resetTime)}
	default:
		m.complain("read %02Xh on page %d, which is not a readable register", address, m.page)
		return 0
	}
	return value
}

// write stores a value, and reports whether there is a writable register at the address.
func (m *fl373x) write(address, value byte, now time.Time) bool {
	bits, ok := m.writableBits(address)
	if !ok {
		return false
	}
	if value&^bits != 0 {
		m.complain("wrote %02Xh to %02Xh on page %d, which sets reserved bits", value, address, m.page)
		value &= bits
	}
	switch {
	case address == maskReg:
		m.mask = value
	case address == lockReg:
		if value != 0 && value != unlocked {
			m.complain("wrote %02Xh to FEh, which takes only 00h and C5h", value)
		}
		m.lock = value
	case address == pageReg && m.lock != unlocked:
		m.complain("wrote to FDh without unlocking it")
	case address == pageReg:
		m.page = value
		m.lock = 0
	case m.page == functionPage && address == configReg:
		m.configure(value, now)
	case m.page == functionPage && address == updateReg:
		m.updateBreaths(now)
	default:
		m.pages[m.page][address] = value
	}
	return true
}

// writableBits returns the bits that may be set at an address of the present page.
func (m *fl373x) writableBits(address byte) (bits byte, ok bool) {
	lastDot := byte(m.position(len(m.leds) - 1))
	switch {
	case address == maskReg:
		return 0x0F, true
	case address == pageReg:
		return 3, true
	case address == lockReg:
		return 0xFF, true
	case m.page == controlPage:
		return m.onOffBits(), address < openReg
	case m.page == pwmPage:
		return 0xFF, address <= lastDot
	case m.page == modePage:
		return 3, address <= lastDot
	case address == configReg && m.hasPFS:
		return syncBits | pfsBit | osdBit | breathBit | ssdBit, true
	case address == configReg:
		return syncBits | osdBit | breathBit | ssdBit, true
	case address == gccReg:
		return 0xFF, true
	case address < updateReg: // Tables 15 to 18
		return [4]byte{0xFE, 0xFE, 0x7F, 0xFF}[(address-breathReg)%4], true
	case address == updateReg:
		return 0, true
	}
	return 7, address <= pullDownReg
}

// onOffBits returns the bits of an on/off register that belong to a dot (Table 7).
func (m *fl373x) onOffBits() byte {
	if m.channels == 8 {
		return 0x55
	}
	return 0xFF
}

// configure writes the configuration register. B_EN and OSD act when they rise.
func (m *fl373x) configure(value byte, now time.Time) {
	rising := value &^ m.pages[functionPage][configReg]
	m.pages[functionPage][configReg] = value
	if rising&breathBit != 0 {
		m.starts++
		m.awaitsTimeUpdate = true
		m.startBreaths(now)
	}
	if rising&osdBit != 0 {
		m.detectAt = now.Add(detectTime)
	}
}

// updateBreaths puts the times in 02h to 0Dh into effect.
func (m *fl373x) updateBreaths(now time.Time) {
	for slot := range m.breaths {
		decoded, valid := decodeBreath([4]byte(m.pages[functionPage][breathReg+4*slot:]))
		m.breaths[slot] = decoded
		if !valid {
			m.complain("ABM-%d has a code for T2 or T4 that is unavailable", slot+1)
		}
	}
	if m.config(breathBit) && !m.awaitsTimeUpdate {
		m.complain("wrote to 0Eh during a breath without first clearing and setting B_EN")
		m.starts++
	}
	m.awaitsTimeUpdate = false
	m.startBreaths(now)
}
