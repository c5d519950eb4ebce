package is31fl3731

import "ledagent/hw/internal/paged"

const (
	firstAddress = 0x74 // Table 1
	lastAddress  = 0x77

	lines    = 9
	channels = 16
	dots     = lines * channels
)

// The pages (Table 2). Frames 0 and 1 are pages 0 and 1.
const (
	regPage = 0xFD

	pageFunction = paged.Page(2)
	pages        = 3
)

var pageCodes = [pages]byte{0x00, 0x01, 0x0B}

// A frame (Table 3): a bit for each dot to enable it, one to blink, then its PWM.
const (
	regPWM    = 0x24
	frameSize = regPWM + dots
)

// The function page (Table 3). With the others at 0 the chip shows one frame,
// with no blinking, breath or audio.
const (
	regShown   = 0x01
	regState   = 0x07 // read-only
	regRun     = 0x0A
	regAGC     = 0x0B
	regADCRate = 0x0C

	// These two are only in the application note.
	regDeghost = 0xC2
	deghostOn  = 1 << 4

	// marker is kept in regADCRate, which does nothing while audio is off. It is
	// gone after a loss of power, even in shutdown.
	marker = 0xA5
)
