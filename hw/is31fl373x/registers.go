package is31fl373x

import "ledagent/hw/internal/paged"

// The range of addresses (Table 1).
const (
	firstAddress = 0x50
	lastAddress  = 0x5F
)

// Registers outside the pages (Tables 2 to 5).
const (
	regInterruptMask   = 0xF0
	regInterruptStatus = 0xF1
	regPage            = 0xFD
	regLock            = 0xFE

	// unlocked, in regLock, allows one write to regPage.
	unlocked = 0xC5
	// breathInterrupt is IAB in regInterruptMask: flag the end of a breath.
	breathInterrupt = 1 << 2
	// regInterruptStatus has those flags, one for each of the three slots.
	finishedShift = 2
	finishedMask  = 0b111
)

// The pages (Table 2).
const (
	pageEnable paged.Page = iota
	pagePWM
	pageBreath
	pageFunction

	pages    = 4
	pageSize = 0xC0
)

// Page 0 (Table 6): three bitmaps with a bit for each PWM address. They are
// on/off, then the open LEDs, then the shorted ones.
const (
	bitmapSize = 0x18
	regOpen    = 0x18
)

// Page 3 (Table 12).
const (
	regConfig     = 0x00
	regGain       = 0x01
	regTiming     = 0x02
	regTimeUpdate = 0x0E
	regPullUp     = 0x0F
	regReset      = 0x11 // reading it resets the chip

	slotTimingSize = 4
	timingSize     = regTimeUpdate - regTiming
)

// The configuration register (Table 13).
const (
	configRun     = 1 << 0 // SSD
	configBreathe = 1 << 1 // B_EN
	configDetect  = 1 << 2 // OSD
	configFastPWM = 1 << 4 // PFS
	configMaster  = 1 << 6
	configSlave   = 2 << 6
)
