package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// textLayout is a line in its place, standing or scrolling. In the order of
// reading it has room for a picture, a text and a timer, any of which may be absent.
type textLayout struct {
	run       *font.Run
	timer     timer
	pen       lettering
	style     Style
	fromRight bool
	area      image.Rectangle
	// width is that of the whole line, and lead the part of it before the text.
	width, lead int
	// entry is how far scrolling starts from the side where the line leaves.
	// Halfway shows something at once, and leaves time to read the first letter.
	entry int
}

func (l *textLayout) scrolls() bool { return l.width > l.area.Dx() }

// step is the time that scrolling takes for one pixel.
func (l *textLayout) step() time.Duration {
	const lettersPerSecond = 3
	speed := l.style.Speed
	if speed == 0 {
		speed = float64(lettersPerSecond * (l.pen.face.DigitWidth + 1) * l.pen.scale)
	}
	return time.Duration(float64(time.Second) / speed)
}

// pass is the steps from one entrance of the line to the next.
func (l *textLayout) pass() int64 { return int64(l.width + l.area.Dx()) }

// headStart is the steps of the first pass that are skipped.
func (l *textLayout) headStart() int64 { return int64(l.area.Dx() - l.entry) }

// position returns the column of the line's left end, and when that changes.
func (l *textLayout) position(start, now time.Time) (int, time.Time) {
	switch {
	case l.scrolls():
		n, next := countSteps(start, now, l.step())
		entered := int((n + l.headStart()) % l.pass())
		if l.fromRight {
			return l.area.Min.X + entered - l.width, next
		}
		return l.area.Max.X - entered, next
	case l.style.Align == Left:
		return l.area.Min.X, time.Time{}
	case l.style.Align == Right:
		return l.area.Max.X - l.width, time.Time{}
	default:
		return l.area.Min.X + (l.area.Dx()-l.width)/2, time.Time{}
	}
}

// passEnd returns when a scrolling line leaves the area, having passed at
// least that often and for at least that long.
func (l *textLayout) passEnd(passes int, least time.Duration) time.Duration {
	first := time.Duration(l.pass()-l.headStart()) * l.step()
	each := time.Duration(l.pass()) * l.step()
	more := max(time.Duration(passes-1), (least-first+each-1)/each, 0)
	return first + more*each
}

// takeOver returns how long l must have been scrolling for its text to begin
// where that of old does after some time.
func (l *textLayout) takeOver(old *textLayout, elapsed time.Duration) time.Duration {
	steps, step := int64(elapsed/old.step())+old.headStart(), l.step()
	entered := min(max(steps%old.pass()+int64(l.lead-old.lead), 0), l.pass()-1)
	// It keeps the count of passes as far as that keeps the start near the old one.
	passes := min(steps/old.pass(), int64(elapsed/step)/l.pass()+1)
	return time.Duration(max(passes*l.pass()+entered-l.headStart(), 0))*step + min(elapsed%old.step(), step-1)
}

// column returns the left edge of a part of the line, when the line's is at x.
func (l *textLayout) column(x, offset, width int) int {
	if l.fromRight {
		return x + l.width - offset - width
	}
	return x + offset
}

// write paints the text, and the timer with that many seconds, when the line's left end is at x.
func (l *textLayout) write(dst *Canvas, x int, seconds int64) {
	b, y := dst.brush(l.area, l.pen.scale, l.style.Ink), l.pen.top(l.area.Dy())
	b.writeRun(l.run, image.Pt(l.column(x, l.lead, len(l.run.Line)*b.scale), y))
	if t := l.timer; t.shown {
		t.seconds = seconds
		var columns timerColumns
		digits := t.appendTo(columns[:0], l.pen.face)
		b.write(digits, image.Pt(l.column(x, l.lead+timerOffset(l.run)*b.scale, len(digits)*b.scale), y))
	}
}
