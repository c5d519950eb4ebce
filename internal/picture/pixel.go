package picture

var (
	white    = Pixel{R: Full, G: Full, B: Full}
	lightInk = Pixel{Ink: Full}
)

// RGB returns the pixel of an 8-bit colour.
func RGB(r, g, b uint8) Pixel {
	return Pixel{R: uint16(r) * 257, G: uint16(g) * 257, B: uint16(b) * 257}
}

// Level returns the pixel of an 8-bit level of the light's colour.
func Level(n uint8) Pixel { return Pixel{Ink: uint16(n) * 257} }

// tinted returns the pixel with ink in place of the light's colour.
func (p Pixel) tinted(ink Pixel) Pixel {
	add := func(own, level uint16) uint16 { return uint16(min(uint32(own)+uint32(level)*uint32(p.Ink)/Full, Full)) }
	return Pixel{add(p.R, ink.R), add(p.G, ink.G), add(p.B, ink.B), add(0, ink.Ink)}
}

// Tone returns how the format shows a pixel of an image or frame: a mono one
// takes its luma, by the weights of Rec. 601.
func (f Format) Tone(p Pixel) Pixel {
	if f.Color {
		return p
	}
	// The weights add up to 1<<16, so a grey keeps its level.
	y := uint16((19595*uint32(p.R) + 38470*uint32(p.G) + 7471*uint32(p.B) + 1<<15) >> 16)
	if y == 0 && p.R|p.G|p.B != 0 {
		y = 1 // Lit stays lit.
	}
	return Pixel{R: y, G: y, B: y, Ink: p.Ink}
}

// ink returns how the format shows a colour to write or draw with: a mono one
// takes its largest channel, so that a red alert is bright.
func (f Format) ink(p Pixel) Pixel {
	if f.Color {
		return p
	}
	y := max(p.R, p.G, p.B)
	return Pixel{R: y, G: y, B: y, Ink: p.Ink}
}

// RawDepth returns the bytes a pixel of a raw frame of that size: 1, 3 or 4,
// or 0 if no raw frame has that size.
func (f Format) RawDepth(size int) int {
	for _, depth := range [...]int{1, 3, 4} {
		if size == depth*f.Width*f.Height {
			return depth
		}
	}
	return 0
}

// SetRaw fills the canvas from a raw frame of levels, RGB or RGBA. A payload
// with no [Format.RawDepth] changes nothing.
func (c *Canvas) SetRaw(payload []byte) {
	switch depth := c.RawDepth(len(payload)); depth {
	case 1:
		for i, level := range payload {
			c.Pix[i] = Level(level)
		}
	case 3, 4:
		for i := range c.Pix {
			b := payload[i*depth:]
			p := RGB(b[0], b[1], b[2])
			if depth == 4 {
				p = Pixel{R: fade(p.R, b[3]), G: fade(p.G, b[3]), B: fade(p.B, b[3])}
			}
			c.Pix[i] = c.Tone(p)
		}
	}
}

func fade(level uint16, alpha uint8) uint16 { return uint16(uint32(level) * uint32(alpha) / 255) }
