package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// clockForm is a way to arrange hours and minutes.
type clockForm uint8

const (
	withColon clockForm = iota // 12:34
	stacked                    // 12 over 34
	withGap                    // 12 34, a column narrower than with a colon
)

// clock shows the local time, as large as it fits, or else scrolling.
func clock(dst *Canvas, start, now time.Time) time.Time {
	const scrollSpeed = 8
	hour, minute, _ := now.Local().Clock()
	nextMinute := now.Truncate(time.Minute).Add(time.Minute)
	ink := Pixel{Ink: Full}
	pen, form := pickClock(dst.size())
	clear(dst.Pix)

	var columns [32]uint16 // Enough for the largest font, and off the heap.
	line := appendDigits(columns[:0], pen.face, hour)
	switch form {
	case withColon:
		line = append(append(append(line, 0), colon(pen.face)), 0)
	case withGap:
		line = append(line, 0, 0)
	}
	split := len(line)
	line = appendDigits(line, pen.face, minute)

	size := form.size(pen.face).Mul(pen.scale)
	at := dst.size().Sub(size).Div(2).Sub(image.Pt(0, pen.face.CapTop*pen.scale))
	next := nextMinute
	if l := newLayout(line, pen, Style{Speed: scrollSpeed}, dst.bounds()); form != stacked && l.scrolls() {
		at.X, next = l.position(start, now)
	}
	if form == stacked {
		dst.write(line[split:], at.Add(image.Pt(0, size.Y-pen.capHeight())), pen.scale, ink)
		line = line[:split]
	}
	dst.write(line, at, pen.scale, ink)
	return earliest(next, nextMinute)
}

func (c clockForm) size(face *font.Face) image.Point {
	pair := 2*face.DigitWidth + 1
	switch c {
	case withColon:
		return image.Pt(2*pair+3, face.CapHeight)
	case withGap:
		return image.Pt(2*pair+2, face.CapHeight)
	default:
		return image.Pt(pair, 2*face.CapHeight+1)
	}
}

// pickClock returns the arrangement with the largest digits, or if none fits the one to scroll.
func pickClock(room image.Point) (best lettering, bestForm clockForm) {
	for _, face := range font.Faces() {
		pen, form := lettering{face: face}, withColon
		for _, f := range [...]clockForm{withColon, stacked, withGap} {
			size := f.size(face)
			if scale := min(room.X/size.X, room.Y/size.Y); scale > pen.scale {
				pen.scale, form = scale, f
			}
		}
		if pen.beats(best) {
			best, bestForm = pen, form
		}
	}
	if best.face == nil {
		return lettering{facesFor(room.Y)[0], 1}, withColon
	}
	return best, bestForm
}

// appendDigits adds a number as two digits of equal width, so that the clock does not jump.
func appendDigits(line font.Line, face *font.Face, n int) font.Line {
	for i, digit := range [...]int{n / 10, n % 10} {
		glyph := face.Glyph('0' + rune(digit))
		spare := face.DigitWidth - len(glyph)
		for range i + spare/2 {
			line = append(line, 0)
		}
		line = append(line, glyph...)
		for range spare - spare/2 {
			line = append(line, 0)
		}
	}
	return line
}

// colon returns a colon of one column, centred on the digits.
func colon(face *font.Face) uint16 {
	upper := (face.CapHeight - 2) / 2
	return 0b101 << (face.CapTop + upper)
}
