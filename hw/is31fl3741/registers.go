package is31fl3741

import "ledagent/hw/internal/paged"

const (
	firstAddress = 0x30 // Table 1
	lastAddress  = 0x33

	lines    = 9
	channels = 39
	dots     = lines * channels
)

// Registers outside the pages (Tables 2 to 6).
const (
	regInterruptMask = 0xF0
	regID            = 0xFC
	regPage          = 0xFD
	regLock          = 0xFE

	// unlocked, in regLock, allows one write to regPage.
	unlocked = 0xC5
)

// The pages (Table 7). PWM and scaling each take two, of which the first is full.
const (
	pagePWM      paged.Page = 0
	pageScale    paged.Page = 2
	pageFunction paged.Page = 4

	pages    = 5
	pageSize = 0xB4
)

// Page 4 (Tables 10 to 15).
const (
	regConfig    = 0x00
	regGain      = 0x01
	regPulls     = 0x02
	regResults   = 0x03
	regFrequency = 0x36
	regReset     = 0x3F

	configRun         = 1 << 0 // SSD
	configDetectOpen  = 1 << 1 // OSDE
	configDetectShort = 2 << 1

	resultsPerLine = 5
	resetCode      = 0xAE
)

// locate returns the page and register of a position, in the pair of pages that begins at first.
func locate(first paged.Page, position int) (page paged.Page, register int) {
	return first + paged.Page(position/pageSize), position % pageSize
}

// position returns a dot's place in a pair of pages. CS1 to CS30 of all lines
// come first, and then CS31 to CS39.
func position(dot int) int {
	const front = 30 // the channels that come first (Tables 8 and 9)
	line, channel := dot/channels, dot%channels
	if channel < front {
		return line*front + channel
	}
	return lines*front + line*(channels-front) + channel - front
}
