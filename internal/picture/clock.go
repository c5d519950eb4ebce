package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
	"ledagent/internal/sys/timezone"
)

const (
	// clockScrollSpeed is in pixels a second.
	clockScrollSpeed = 8
	// clockTurn is how long the hours, and then the minutes, show when they alternate.
	clockTurn = 2 * time.Second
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

// clockFormTiers has the forms from the best to the worst. Within a tier the
// largest digits win. A later tier is used only if nothing before it fits.
var clockFormTiers = [][]clockForm{{withColon, stacked, withGap}, {staggered}, {alternating}}

// size returns the room that the form needs in a font, before enlarging.
func (c clockForm) size(face *font.Face) image.Point {
	pair := twoDigitsWidth(face)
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

// clock is the effect that shows the local time: as large as it fits, or else
// scrolling, or on a panel that is too small for digits as a bar.
func clock(dst *Canvas, start, now time.Time) time.Time {
	hour, minute, _ := now.In(timezone.Local()).Clock()
	minuteStart := now.Truncate(time.Minute)
	nextMinute := minuteStart.Add(time.Minute)
	clear(dst.Pix)
	if !dst.Legible() {
		paintClockBar(dst, hour, minute)
		return nextMinute
	}

	digits, form := pickClock(dst.size())
	var buffer [32]uint16 // Enough for the largest font, and off the heap.
	line := appendTwoDigits(buffer[:0], digits.face, int64(hour))
	line = appendColon(line, digits.face, form == withGap)
	line = appendTwoDigits(line, digits.face, int64(minute))
	pair := twoDigitsWidth(digits.face)

	size := form.size(digits.face).Mul(digits.scale)
	corner := dst.size().Sub(size).Div(2)
	corner.Y -= digits.face.CapTop * digits.scale // Digits need no rows for accents.
	brush := dst.brush(dst.bounds(), digits.scale, lightInk)

	switch form {
	case stacked, staggered:
		// The hours take the top left corner, and the minutes the bottom right one.
		pairSize := image.Pt(pair*digits.scale, digits.capHeight())
		brush.write(line[:pair], corner)
		brush.write(line[len(line)-pair:], corner.Add(size).Sub(pairSize))
		return nextMinute
	case alternating:
		// Each half of the line includes the colon.
		halfWidth := form.size(digits.face).X
		turn, nextTurn := countSteps(minuteStart, now, clockTurn)
		if turn%2 == 0 {
			brush.write(line[:halfWidth], corner)
		} else {
			brush.write(line[len(line)-halfWidth:], corner)
		}
		return nextTurn
	default:
		layout := lineLayout{
			font:       digits,
			style:      Style{Speed: clockScrollSpeed},
			area:       dst.bounds(),
			width:      size.X,
			startInset: dst.Width / 2,
		}
		left, nextStep := layout.position(start, now)
		brush.write(line, image.Pt(left, corner.Y))
		return earliest(nextMinute, nextStep)
	}
}

// pickClock returns the font and the form for a panel. If no form fits, the
// clock has to scroll, and gets the tallest font that has narrow digits.
func pickClock(room image.Point) (scaledFace, clockForm) {
	for _, forms := range clockFormTiers {
		if digits, form := largestClock(room, forms); digits.face != nil {
			return digits, form
		}
	}
	faces := font.Faces()
	var tallest *font.Face
	for _, face := range faces {
		if face.Suits(room.Y) && face.DigitWidth == faces[0].DigitWidth {
			tallest = face
		}
	}
	return scaledFace{tallest, 1}, withColon
}

// largestClock returns the font, and the one of forms, that give the largest
// digits. The font has no face if none fits.
func largestClock(room image.Point, forms []clockForm) (best scaledFace, bestForm clockForm) {
	for i, face := range font.Faces() {
		// The smallest font stays a candidate on taller panels, since it can be stacked there.
		if i > 0 && face.Outgrown(room.Y) {
			continue
		}
		candidate, candidateForm := scaledFace{face: face}, withColon
		for _, form := range forms {
			size := form.size(face)
			if scale := min(room.X/size.X, room.Y/size.Y); scale > candidate.scale {
				candidate.scale = scale
				candidateForm = form
			}
		}
		if candidate.betterThan(best) {
			best = candidate
			bestForm = candidateForm
		}
	}
	return best, bestForm
}

// paintClockBar shows the day as a bar. If the panel is long enough, the bar has
// a cell for each whole hour and a mark at every sixth, and after a gap a dot
// for each quarter of the hour that has passed.
func paintClockBar(dst *Canvas, hour, minute int) {
	const hoursPerDay, hoursPerMark, quarterDots = 24, 6, 3
	pastHour, futureMark := Level(150), Level(60)
	length := dst.longerSide()

	cell := length / hoursPerDay
	if cell == 0 {
		partOfDay := float64(hour*60+minute) / (hoursPerDay * 60)
		dst.fillAlong(0, length, futureMark)
		dst.fillAlong(0, barLength(partOfDay, length), lightInk)
		return
	}

	dst.fillAlong(0, hour*cell, pastHour)
	for mark := hoursPerMark; mark <= hoursPerDay; mark += hoursPerMark {
		ink := futureMark
		if mark <= hour {
			ink = lightInk
		}
		dst.fillAlong((mark-1)*cell, mark*cell, ink)
	}
	firstQuarter := hoursPerDay*cell + 1
	if firstQuarter+quarterDots <= length {
		dst.fillAlong(firstQuarter, firstQuarter+minute/15, lightInk)
	}
}
