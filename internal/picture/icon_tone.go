package picture

import (
	"image"
	"slices"
)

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
	// onGround is set for an icon on a bright ground, such as a sun on blue. Raising
	// the ground too would leave a plain block, so its levels are its luma, scaled.
	onGround bool
}

func newIconTone(frames []*Canvas) iconTone {
	if !frames[0].Color {
		return iconTone{} // Its greys show as they are.
	}
	t := iconTone{onGround: slices.ContainsFunc(frames, hasBrightGround)}
	for _, frame := range frames {
		for _, p := range frame.Pix {
			t.largestChannel = max(t.largestChannel, p.R, p.G, p.B)
			t.highestLevel = max(t.highestLevel, t.unscaledLevel(p))
		}
	}
	return t
}

// hasBrightGround reports whether a border of bright pixels surrounds the rest of a frame.
func hasBrightGround(frame *Canvas) bool {
	inside := frame.bounds().Inset(1)
	if inside.Empty() {
		return false
	}
	for i, p := range frame.Pix {
		onBorder := !image.Pt(i%frame.Width, i/frame.Width).In(inside)
		if onBorder && max(p.R, p.G, p.B) < Full/2 {
			return false
		}
	}
	return true
}

// unscaledLevel is usually three parts the largest channel and one part luma. That
// leaves red and blue over half the light of white, so they stay lit at night.
func (t iconTone) unscaledLevel(p Pixel) uint16 {
	if t.onGround {
		return p.luma()
	}
	return uint16((3*uint32(max(p.R, p.G, p.B)) + uint32(p.luma())) / 4)
}

// grey returns a pixel of the icon in mono.
func (t iconTone) grey(p Pixel) Pixel {
	level := t.unscaledLevel(p)
	if t.highestLevel > 0 {
		level = uint16(uint32(level) * uint32(t.largestChannel) / uint32(t.highestLevel))
	}
	return Pixel{R: level, G: level, B: level, Ink: p.Ink}
}
