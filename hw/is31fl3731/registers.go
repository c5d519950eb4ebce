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
	// pageSpare is frame 7, which the driver never shows.
	pageSpare = paged.Page(3)
	pages     = 4
)

// pageCodes has the value of regPage that selects each page.
var pageCodes = [pages]byte{0x00, 0x01, 0x0B, 0x07}

// A frame (Table 3): a bit for each dot to enable it, one to blink, then its PWM.
const (
	regPWM    = 0x24
	frameSize = regPWM + dots
)

// The function page (Table 3). With the other registers at 0 the chip shows one frame,
// with no blinking, breath or audio.
const (
	regShown   = 0x01 // the frame on show (Table 9)
	regDelay   = 0x03 // the time of a frame in auto-play (Table 11)
	regState   = 0x07 // read-only (Table 14)
	regRun     = 0x0A // 0 is shutdown (Table 17)
	regAGC     = 0x0B // audio gain (Table 18)
	regADCRate = 0x0C // audio sample rate (Table 19)

	shownMask = 0x07

	// De-ghosting is not in the datasheet, only in Q20 of the application note.
	regDeghost = 0xC2
	deghostOn  = 1 << 4

	// marker is kept in regADCRate, which does nothing while audio is off. It is
	// gone after a loss of power, even in shutdown.
	marker = 0xA5
)
