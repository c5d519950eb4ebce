package picture

const (
	// Full is the highest level of a channel.
	Full = 0xFFFF
	// levelsPerByte converts an 8-bit level to a channel's: 255 becomes Full.
	levelsPerByte = Full / 0xFF
)

// Pixel is a colour in perceptual levels, before gamma. Ink is a level of the
// light's colour that is added to R, G and B when the pixel is shown, so that a
// picture follows that colour without being drawn again.
type Pixel struct{ R, G, B, Ink uint16 }

var (
	white = Pixel{R: Full, G: Full, B: Full}
	// lightInk is the light's colour at its full level.
	lightInk = Pixel{Ink: Full}
)

// RGB returns the pixel of an 8-bit colour.
func RGB(r, g, b uint8) Pixel {
	return Pixel{R: uint16(r) * levelsPerByte, G: uint16(g) * levelsPerByte, B: uint16(b) * levelsPerByte}
}

// Level returns the pixel of an 8-bit level of the light's colour.
func Level(n uint8) Pixel { return Pixel{Ink: uint16(n) * levelsPerByte} }

// tinted returns the pixel with ink in place of the light's colour. Its own R, G and B stay.
func (p Pixel) tinted(ink Pixel) Pixel {
	mix := func(own, inkLevel uint16) uint16 {
		added := uint32(inkLevel) * uint32(p.Ink) / Full
		return uint16(min(uint32(own)+added, Full))
	}
	return Pixel{R: mix(p.R, ink.R), G: mix(p.G, ink.G), B: mix(p.B, ink.B), Ink: mix(0, ink.Ink)}
}

// timesAlpha returns an RGB pixel of that opacity as it looks over a dark background.
func (p Pixel) timesAlpha(alpha uint8) Pixel {
	scale := func(level uint16) uint16 { return uint16(uint32(level) * uint32(alpha) / 0xFF) }
	return Pixel{R: scale(p.R), G: scale(p.G), B: scale(p.B)}
}

// luma returns the brightness of R, G and B together, by the weights of Rec. 601.
func (p Pixel) luma() uint16 {
	// The weights add up to 1<<16, so a grey keeps its level.
	const redWeight, greenWeight, blueWeight = 19595, 38470, 7471
	weighted := redWeight*uint32(p.R) + greenWeight*uint32(p.G) + blueWeight*uint32(p.B)
	return uint16((weighted + 1<<15) >> 16)
}

// Tone returns how the format shows a pixel of an image or a frame. A mono
// format shows its luma.
func (f Format) Tone(p Pixel) Pixel {
	if f.Color {
		return p
	}
	luma := p.luma()
	if luma == 0 && p.R|p.G|p.B != 0 {
		luma = 1 // Rounding must not switch a lit pixel off.
	}
	return Pixel{R: luma, G: luma, B: luma, Ink: p.Ink}
}

// inkTone returns how the format shows a colour that was chosen to write or
// draw with. A mono format shows its largest channel rather than its luma, so
// that a red alert is as bright as a white one.
func (f Format) inkTone(p Pixel) Pixel {
	if f.Color {
		return p
	}
	level := max(p.R, p.G, p.B)
	return Pixel{R: level, G: level, B: level, Ink: p.Ink}
}
