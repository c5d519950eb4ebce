package sim

import "time"

// The pages (Table 2).
const (
	controlPage = iota
	pwmPage
	modePage
	functionPage
)

// The registers that every page has, and their bits (Tables 2 to 5).
const (
	maskReg   = 0xF0
	statusReg = 0xF1
	pageReg   = 0xFD
	lockReg   = 0xFE

	unlocked = 0xC5

	ioBit, isBit, iabBit, iacBit = 1, 2, 4, 8
	obBit, sbBit, abm1Bit        = 1, 2, 4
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

	ssdBit, breathBit, osdBit, pfsBit, syncBits = 0x01, 0x02, 0x04, 0x10, 0xC0
)

const resetTime = time.Millisecond

func (m *fl373x) transfer(w, r []byte, begin, now time.Time) bool {
	if m.heldInReset {
		return false
	}
	clear(r)
	if len(w) == 0 {
		return true
	}
	address, data := w[0], w[1:]
	if len(data) > 0 && begin.Before(m.deafUntil) {
		m.complain("a write to %02Xh within 1 ms of a reset was lost", address)
		data = nil
	}
	for _, value := range data {
		if !m.write(address, value, now) {
			m.complain("wrote to %02Xh on page %d, which is not a writable register", address, m.page)
			break
		}
		address++
	}
	for i := range r {
		r[i] = m.read(address, now)
		address++
	}
	m.settle()
	return true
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

func (m *fl373x) read(address byte, now time.Time) byte {
	value := m.peek(int(m.page), int(address))
	switch {
	case address == lockReg:
	case address == statusReg:
		m.interrupt = 0
	case m.page == controlPage && address >= openReg && address <= lastShortReg:
		if !m.detectAt.IsZero() {
			m.complain("read the open/short result less than 3.264 ms after setting OSD")
		}
	case m.page == functionPage && address == resetReg:
		m.state373x = state373x{deafUntil: now.Add(resetTime)}
	default:
		m.complain("read %02Xh on page %d, which is not a readable register", address, m.page)
		return 0
	}
	return value
}

// write reports whether there is a writable register at the address.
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
		m.page, m.lock = value, 0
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
	case address < updateReg:
		return [4]byte{0xFE, 0xFE, 0x7F, 0xFF}[(address-breathReg)%4], true
	case address == updateReg:
		return 0, true
	}
	return 7, address <= pullDownReg
}

func (m *fl373x) onOffBits() byte {
	if m.channels == 8 {
		return 0x55
	}
	return 0xFF
}

func (m *fl373x) configure(value byte, now time.Time) {
	rising := value &^ m.pages[functionPage][configReg]
	m.pages[functionPage][configReg] = value
	if rising&breathBit != 0 {
		m.starts++
		m.awaitsUpdate = true
		m.startBreaths(now)
	}
	if rising&osdBit != 0 {
		m.detectAt = now.Add(detectTime)
	}
}

// updateBreaths puts the times in 02h to 0Dh into effect.
func (m *fl373x) updateBreaths(now time.Time) {
	for slot := range m.breaths {
		var ok bool
		if m.breaths[slot], ok = decodeBreath([4]byte(m.pages[functionPage][breathReg+4*slot:])); !ok {
			m.complain("ABM-%d has a code for T2 or T4 that is unavailable", slot+1)
		}
	}
	if m.config(breathBit) && !m.awaitsUpdate {
		m.complain("wrote to 0Eh during a breath without first clearing and setting B_EN")
		m.starts++
	}
	m.awaitsUpdate = false
	m.startBreaths(now)
}
