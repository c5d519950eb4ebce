package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
	"ledagent/internal/sys/timezone"
)

// clockForm is a way to arrange hours and minutes.
type clockForm uint8

const (
	withColon   clockForm = iota // 12:34
	stacked                      // 12 over 34
	withGap                      // 12 34, a column narrower than with a colon
	staggered                    // 12 higher than 34, narrower by another column
	alternating                  // 12: and :34 in turn
)

// clockForms are in ranks: a later rank is only for where none before it fits.
var clockForms = [][]clockForm{{withColon, stacked, withGap}, {staggered}, {alternating}}

// clock shows the local time, as large as it fits, or else scrolling, or else as a bar.
func clock(dst *Canvas, start, now time.Time) time.Time {
	const scrollSpeed, turn = 8, 2 * time.Second
	hour, minute, _ := now.In(timezone.Local()).Clock()
	next := now.Truncate(time.Minute).Add(time.Minute)
	clear(dst.Pix)
	if !dst.Legible() {
		clockBar(dst, hour, minute)
		return next
	}

	pen, form := pickClock(dst.size())
	var columns [32]uint16 // Enough for the largest font, and off the heap.
	line := appendColon(appendNumber(columns[:0], pen.face, int64(hour), 2), pen.face, form == withGap)
	pair, split := 2*pen.face.DigitWidth+1, len(line)
	line = appendNumber(line, pen.face, int64(minute), 2)

	size := form.size(pen.face).Mul(pen.scale)
	at := dst.size().Sub(size).Div(2).Sub(image.Pt(0, pen.face.CapTop*pen.scale))
	b := dst.brush(dst.bounds(), pen.scale, lightInk)
	switch form {
	case stacked, staggered: // The hours take one corner, and the minutes the opposite one.
		b.write(line[:pair], at)
		b.write(line[split:], at.Add(size).Sub(image.Pt(pair*pen.scale, pen.capHeight())))
	case alternating:
		n, nextTurn := countSteps(now.Truncate(time.Minute), now, turn)
		b.write(line[int(n%2)*(pair+1):][:pair+2], at)
		next = nextTurn
	default:
		l := textLayout{pen: pen, style: Style{Speed: scrollSpeed}, area: dst.bounds(), width: size.X, entry: dst.Width / 2}
		x, nextStep := l.position(start, now)
		b.write(line, image.Pt(x, at.Y))
		next = earliest(next, nextStep)
	}
	return next
}

func (c clockForm) size(face *font.Face) image.Point {
	pair := 2*face.DigitWidth + 1
	switch c {
	case withColon:
		return image.Pt(2*pair+3, face.CapHeight)
	case withGap:
		return image.Pt(2*pair+2, face.CapHeight)
	case staggered:
		return image.Pt(2*pair+1, face.CapHeight+2)
	case alternating:
		return image.Pt(pair+2, face.CapHeight)
	default:
		return image.Pt(pair, 2*face.CapHeight+1)
	}
}

// pickClock returns the arrangement with the largest digits, or if none fits the one to scroll.
func pickClock(room image.Point) (best lettering, bestForm clockForm) {
	faces := font.Faces()
	for _, forms := range clockForms {
		for i, face := range faces {
			if i > 0 && face.Outgrown(room.Y) { // The smallest may be stacked on any panel.
				continue
			}
			pen, form := lettering{face: face}, withColon
			for _, f := range forms {
				size := f.size(face)
				if scale := min(room.X/size.X, room.Y/size.Y); scale > pen.scale {
					pen.scale, form = scale, f
				}
			}
			if pen.beats(best) {
				best, bestForm = pen, form
			}
		}
		if best.face != nil {
			return best, bestForm
		}
	}
	for _, face := range faces {
		if face.Suits(room.Y) && face.DigitWidth == faces[0].DigitWidth { // Narrow digits keep more in view.
			best = lettering{face, 1}
		}
	}
	return best, withColon
}

// clockBar shows the day as a bar. With the length for it, that has a cell for
// each whole hour and a mark at every sixth, and after a gap a dot for each
// quarter of the hour.
func clockBar(dst *Canvas, hour, minute int) {
	const hours, quarters, markEvery = 24, 3, 6
	past, faint := Level(150), Level(60)
	cell := dst.length() / hours
	if cell == 0 {
		dst.fillAlong(0, dst.length(), faint)
		dst.fillAlong(0, int(portion(float64(hour*60+minute)/(hours*60), int64(dst.length()))), lightInk)
		return
	}
	dst.fillAlong(0, hour*cell, past)
	for mark := markEvery; mark <= hours; mark += markEvery {
		ink := faint
		if mark <= hour {
			ink = lightInk
		}
		dst.fillAlong((mark-1)*cell, mark*cell, ink)
	}
	if first := hours*cell + 1; first+quarters <= dst.length() {
		dst.fillAlong(first, first+minute/15, lightInk)
	}
}
