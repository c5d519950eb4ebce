package picture

// iconTone is how a mono panel shows the colours of an icon, or of an image that
// serves as one. Luma, which suits a photo, would leave red at 30% and blue at
// 11%, and after gamma next to invisible.
//
// So a colour's level is mostly its largest channel, with just enough luma to
// tell a white detail from a red ground. All levels are then scaled, so that the
// brightest is the largest channel that the icon has: a red icon is as bright as a
// white one. The zero value scales nothing.
type iconTone struct {
	// largestChannel and highestLevel are the maxima over all of an icon's pixels.
	largestChannel, highestLevel uint16
}

func newIconTone(frames []*Canvas) iconTone {
	var t iconTone
	for _, frame := range frames {
		if !frame.Color {
			continue // Its greys show as they are.
		}
		for _, p := range frame.Pix {
			t.largestChannel = max(t.largestChannel, p.R, p.G, p.B)
			t.highestLevel = max(t.highestLevel, unscaledIconLevel(p))
		}
	}
	return t
}

// unscaledIconLevel is three parts the largest channel and one part luma. That
// leaves red and blue over half the light of white, so they stay lit at night.
func unscaledIconLevel(p Pixel) uint16 {
	return uint16((3*uint32(max(p.R, p.G, p.B)) + uint32(p.luma())) / 4)
}

// grey returns a pixel of the icon in mono.
func (t iconTone) grey(p Pixel) Pixel {
	level := unscaledIconLevel(p)
	if t.highestLevel > 0 {
		level = uint16(uint32(level) * uint32(t.largestChannel) / uint32(t.highestLevel))
	}
	return Pixel{R: level, G: level, B: level, Ink: p.Ink}
}
