package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// textLayout is a line of text in its place, standing or scrolling.
type textLayout struct {
	line  font.Line
	pen   lettering
	style Style
	area  image.Rectangle
	width int
	// entry is how far into the area scrolling starts. Halfway shows something
	// at once, and leaves time to read the first letter.
	entry int
}

func newLayout(line font.Line, pen lettering, style Style, area image.Rectangle) textLayout {
	return textLayout{line: line, pen: pen, style: style, area: area, width: len(line) * pen.scale, entry: area.Dx() / 2}
}

func (l textLayout) scrolls() bool { return l.width > l.area.Dx() }

// step is the time that scrolling takes for one pixel.
func (l textLayout) step() time.Duration {
	const lettersPerSecond = 3
	speed := l.style.Speed
	if speed == 0 {
		speed = float64(lettersPerSecond * (l.pen.face.DigitWidth + 1) * l.pen.scale)
	}
	return time.Duration(float64(time.Second) / speed)
}

// position returns the column of the text's left end, and when that changes.
func (l textLayout) position(start, now time.Time) (int, time.Time) {
	room := l.area.Dx()
	switch {
	case l.scrolls():
		n, next := tick(start, now, l.step())
		return l.area.Max.X - int((n+int64(room-l.entry))%int64(l.width+room)), next
	case l.style.Align == Left:
		return l.area.Min.X, time.Time{}
	case l.style.Align == Right:
		return l.area.Max.X - l.width, time.Time{}
	default:
		return l.area.Min.X + (room-l.width)/2, time.Time{}
	}
}

// passEnd returns when a scrolling text leaves the area, having passed at
// least that often and for at least that long.
func (l textLayout) passEnd(passes int, least time.Duration) time.Duration {
	first := time.Duration(l.entry+l.width) * l.step()
	each := time.Duration(l.area.Dx()+l.width) * l.step()
	more := max(time.Duration(passes-1), (least-first+each-1)/each, 0)
	return first + more*each
}

// write paints the text from column x. It does not clip to the area.
func (l textLayout) write(dst *Canvas, x int) {
	dst.write(l.line, image.Pt(x, l.pen.top(l.area.Dy())), l.pen.scale, l.style.Ink)
}
