package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// Align is where a text stands when it fits.
type Align uint8

// The alignments.
const (
	Center Align = iota
	Left
	Right
)

// Style is how a text looks.
type Style struct {
	Ink Pixel
	// Font is nil to have one picked, and enlarged, to suit the panel.
	Font *font.Face
	// Speed is in pixels a second. Zero is about three letters a second.
	Speed float64
	Align Align
}

// Text is one line, which scrolls when it does not fit.
type Text struct {
	style Style
	// The text in each font that it may use, so that Render has nothing to
	// work out again when the panel turns.
	lines map[*font.Face]font.Line
}

// NewText sets a text.
func NewText(text string, style Style) *Text {
	t := &Text{style: style, lines: map[*font.Face]font.Line{}}
	for _, face := range font.Faces() {
		if style.Font == nil || style.Font == face {
			t.lines[face] = face.Set(text)
		}
	}
	return t
}

// Render implements [Content].
func (t *Text) Render(dst *Canvas, start, now time.Time) time.Time {
	clear(dst.Pix)
	l := t.layout(dst.bounds())
	x, next := l.position(start, now)
	l.write(dst, x)
	return next
}

// layout places the text in an area that spans the panel's height.
func (t *Text) layout(area image.Rectangle) textLayout {
	pen := t.pick(area.Size())
	return newLayout(t.lines[pen.face], pen, t.style, area)
}

// pick returns the largest lettering in which the text fits, or else the one to scroll in.
func (t *Text) pick(room image.Point) lettering {
	if t.style.Font != nil {
		return lettering{t.style.Font, 1}
	}
	var best lettering
	for _, face := range facesFor(room.Y) {
		scale := min(max(room.Y/face.Height, 1), room.X/max(len(t.lines[face]), 1))
		if pen := (lettering{face, scale}); pen.beats(best) {
			best = pen
		}
	}
	if best.face == nil {
		return scrollingLettering(room)
	}
	return best
}

// lettering is a font, enlarged by a whole number.
type lettering struct {
	face  *font.Face
	scale int
}

// beats reports whether l is the better choice, given that it comes after
// other in the order of the fonts. A finer font wins even when a little smaller.
func (l lettering) beats(other lettering) bool {
	return l.scale > 0 && (other.face == nil || 6*l.capHeight() >= 5*other.capHeight())
}

func (l lettering) capHeight() int { return l.face.CapHeight * l.scale }

// top returns the row at which to write so that capitals are centred, as far as
// accents and descenders allow.
func (l lettering) top(height int) int {
	y := (height-l.capHeight())/2 - l.face.CapTop*l.scale
	if spare := height - l.face.Height*l.scale; spare >= 0 {
		return min(max(y, 0), spare)
	}
	return y
}

// facesFor returns the fonts for a height, smallest first. The one without
// small letters is only for where no other fits.
func facesFor(height int) []*font.Face {
	faces := font.Faces()
	n := len(faces)
	for n > 1 && faces[n-1].Height > height {
		n--
	}
	return faces[min(1, n-1):n]
}

// scrollingLettering goes by height, but enlarges only while a few letters stay in view.
func scrollingLettering(room image.Point) lettering {
	const inView = 4
	faces := facesFor(room.Y)
	face := faces[len(faces)-1]
	if room.X < face.DigitWidth+3 { // Hardly one letter would show.
		face = faces[0]
	}
	return lettering{face, max(min(room.Y/face.Height, room.X/(inView*(face.DigitWidth+1))), 1)}
}
