package sim

import "encoding/binary"

// The commands of Table 1, whose lowest bit does not matter. Those for PWM, SL
// and FC add twice the number of the line or register.
const (
	clearCmd      = 0x02
	updateCmd     = 0x08
	resetCmd      = 0x0E
	writeFCCmd    = 0x20
	writeSLCmd    = 0x40
	writePWMCmd   = 0x60
	readFCCmd     = 0xA0
	readResultCmd = 0xB4
	readFlagsCmd  = 0xDE
)

// wordBytes is the length of a function register, and of any reply.
const wordBytes = 6

// reservedFC has the bits of FC0 and FC1 that no table names.
var reservedFC = [2]uint64{0x1FF << 39, 0xFF<<39 | 3<<33 | 3<<4}

// command carries out one command. A read returns the reply.
func (m *fl3749) command(op byte, data []byte) (reply uint64, isRead bool) {
	op &^= 1
	n := int(op >> 1 & 3) // the number of the line or function register
	switch {
	case op&^6 == writePWMCmd && len(data) == 2*csChannels:
		for channel := range csChannels {
			m.pending[n*csChannels+channel] = binary.BigEndian.Uint16(data[len(data)-2-2*channel:])
		}
	case op&^6 == writeSLCmd && len(data) == csChannels:
		for channel := range csChannels {
			m.sl[n*csChannels+channel] = data[len(data)-1-channel]
		}
	case op&^2 == writeFCCmd && len(data) == wordBytes:
		m.writeFunction(n, uint64(binary.BigEndian.Uint16(data))<<32|uint64(binary.BigEndian.Uint32(data[2:])))
	case len(data) > 0:
		m.complain("there is no command %02Xh with %d bytes of data", op, len(data))
	case op&^2 == readFCCmd && m.has(SetsReservedBits):
		return m.fc[n] | reservedFC[n], true
	case op&^2 == readFCCmd:
		return m.fc[n], true
	case op == readFlagsCmd:
		return uint64(m.flags), true
	case op == readResultCmd:
		if !m.cleared {
			m.complain("read the open/short result without Fault Flag Clear before it")
		}
		m.cleared = false
		return m.result, true
	default:
		m.act(op)
	}
	m.reactToChange()
	return 0, false
}

// act carries out a command that has neither data nor a reply (Tables 20 to 22).
func (m *fl3749) act(op byte) {
	switch {
	case op != clearCmd && op != updateCmd && op != resetCmd:
		m.complain("there is no command %02Xh without data", op)
	case m.sdbLow || op == resetCmd && m.shutDown():
		m.complain("command %02Xh was ignored in shutdown", op)
	case op == clearCmd:
		m.flags = 0
		m.result = 0
		m.cleared = true
	case op == updateCmd:
		m.pwm = m.pending
	case op == resetCmd:
		m.powerOn()
	}
}

// writeFunction stores FC0 or FC1, and complains of values that are not allowed.
func (m *fl3749) writeFunction(n int, value uint64) {
	changed := m.fc[n] ^ value
	m.fc[n] = value
	if value&reservedFC[n] != 0 {
		m.complain("FC%d = %012Xh sets reserved bits", n, value)
	}
	if n == 0 {
		if m.get(die) != 0 {
			m.complain("DIE is off its default, so a reset would change the framing")
		}
		return
	}
	if m.get(siom) != 1 {
		m.complain("SIOM is off its default, so a reset would change the framing")
	}
	if m.get(tsd) != 1 {
		m.complain("thermal shutdown is disabled")
	}
	if m.get(dts) == 3 || m.get(sclt) > 1 {
		m.complain("FC1 = %012Xh has a code for DTS or SCLT that is not allowed", value)
	}
	if changed&(osde.mask()|osds.mask()) != 0 && m.get(osde) >= detectShort && !m.canDetect() {
		m.complain("open/short detection needs each GCC from 0Fh to 40h, no de-ghosting and no shutdown")
	}
}
