package picture

import (
	"bytes"
	"image"
	"time"

	"ledagent/internal/picture/font"
	"ledagent/internal/picture/icon"
	"ledagent/internal/sys/timezone"
)

const (
	// clockScrollSpeed is in pixels a second.
	clockScrollSpeed = 8
	// clockTurn is how long the hours, and then the minutes, show when they alternate.
	clockTurn = 2 * time.Second
)

// clockStyle is a way to spell the time of day.
type clockStyle struct {
	// layout is for [time.Time.Format].
	layout string
	// widest is a time that takes the most columns in every spacing. The clock's
	// form and font are picked for it, so that they stay the same all day.
	widest []byte
}

var (
	clock24Hours = clockStyle{layout: "15:04", widest: []byte("20:00")}
	clock12Hours = clockStyle{layout: "3:04", widest: []byte("10:00")}
)

// clockForm is a way to arrange hours and minutes.
type clockForm uint8

const (
	oneLine     clockForm = iota // 12:34
	stacked                      // 12 over 34
	compactLine                  // 12:34 in a narrower spacing
	staggered                    // 12 higher than 34, with one column between them
	alternating                  // 12: and :34 in turn
)

// clockFormTiers has the forms from the best to the worst. Within a tier the
// largest digits win. A later tier is used only if nothing before it fits.
var clockFormTiers = [][]clockForm{{oneLine, stacked, compactLine}, {staggered}, {alternating}}

// size returns the room that a form needs in a font, before enlarging.
func (s clockStyle) size(form clockForm, face *font.Face) image.Point {
	const colonAndGap, staggerRows = 2, 2
	pair := twoDigitsWidth(face)
	switch form {
	case oneLine:
		return image.Pt(face.FiguresWidth(s.widest, font.Tabular), face.CapHeight)
	case compactLine:
		return image.Pt(face.FiguresWidth(s.widest, font.Narrowest), face.CapHeight)
	case staggered:
		return image.Pt(2*pair+1, face.CapHeight+staggerRows)
	case alternating:
		return image.Pt(pair+colonAndGap, face.CapHeight)
	default:
		return image.Pt(pair, 2*face.CapHeight+1)
	}
}

func twoDigitsWidth(face *font.Face) int { return 2*face.DigitWidth + 1 }

// pick returns the font and the form for a panel. If no form fits, the clock
// has to scroll, and gets the tallest font that has narrow digits.
func (s clockStyle) pick(room image.Point) (scaledFace, clockForm) {
	for _, forms := range clockFormTiers {
		if digits, form := s.largest(room, forms); digits.face != nil {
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
	return scaledFace{tallest, 1}, oneLine
}

// largest returns the font, and the one of forms, that give the largest digits.
// The font has no face if none fits.
func (s clockStyle) largest(room image.Point, forms []clockForm) (best scaledFace, bestForm clockForm) {
	for i, face := range font.Faces() {
		// The smallest font stays a candidate on taller panels, since it can be stacked there.
		if face.CapHeight > room.Y || i > 0 && face.Outgrown(room.Y) {
			continue
		}
		candidate, candidateForm := scaledFace{face: face}, oneLine
		for _, form := range forms {
			size := s.size(form, face)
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

// clock is the effect that shows the local time: as large as it fits, or else
// scrolling, or on a panel that is too small for digits as a bar.
func clock(dst *Canvas, start, now time.Time) time.Time {
	local := now.In(timezone.Local())
	minuteStart := now.Truncate(time.Minute)
	nextMinute := minuteStart.Add(time.Minute)
	clear(dst.Pix)
	if !dst.Legible() {
		paintClockBar(dst, local.Hour(), local.Minute())
		return nextMinute
	}

	style := clock24Hours
	if dst.TwelveHourClock {
		style = clock12Hours
	}
	var buffer [len("15:04")]byte
	figures := local.AppendFormat(buffer[:0], style.layout)
	colon := bytes.IndexByte(figures, ':')

	digits, form := style.pick(dst.size())
	size := style.size(form, digits.face).Mul(digits.scale)
	corner := dst.size().Sub(size).Div(2)
	p := clockPainter{dst: dst, digits: digits, box: image.Rectangle{Max: size}.Add(corner)}
	switch form {
	case stacked, staggered:
		p.paintInCorners(figures[:colon], figures[colon+1:])
		return nextMinute
	case alternating:
		turn, nextTurn := countSteps(minuteStart, now, clockTurn)
		half := figures[:colon+1]
		if turn%2 == 1 {
			half = figures[colon:]
		}
		p.paintEndingAt(half, p.box.Max.X, p.box.Min.Y)
		return nextTurn
	default:
		nextStep := p.paintInOneLine(figures, start, now)
		return earliest(nextMinute, nextStep)
	}
}

// clockPainter paints the figures of a clock. box is the room that its form needs.
type clockPainter struct {
	dst    *Canvas
	digits scaledFace
	box    image.Rectangle
}

func (p clockPainter) width(figures []byte, spacing font.Spacing) int {
	return p.digits.face.FiguresWidth(figures, spacing) * p.digits.scale
}

// paint paints figures from the column left, with the top of the digits on the row top.
func (p clockPainter) paint(figures []byte, spacing font.Spacing, left, top int) {
	var buffer [32]uint16 // Enough for the largest font, and off the heap.
	line := p.digits.face.AppendFigures(buffer[:0], figures, spacing)
	top -= p.digits.face.CapTop * p.digits.scale
	p.dst.brush(p.dst.bounds(), p.digits.scale, lightInk).write(line, image.Pt(left, top))
}

func (p clockPainter) paintEndingAt(figures []byte, right, top int) {
	p.paint(figures, font.Tabular, right-p.width(figures, font.Tabular), top)
}

// paintInCorners puts the hours in the top left corner of the box, and the
// minutes in the bottom right one.
func (p clockPainter) paintInCorners(hours, minutes []byte) {
	pairWidth := twoDigitsWidth(p.digits.face) * p.digits.scale
	p.paintEndingAt(hours, p.box.Min.X+pairWidth, p.box.Min.Y)
	p.paintEndingAt(minutes, p.box.Max.X, p.box.Max.Y-p.digits.capHeight())
}

// paintInOneLine centres the time in the widest spacing that fits, or scrolls
// it if the form does not fit. It returns when the scroll next moves.
func (p clockPainter) paintInOneLine(figures []byte, start, now time.Time) time.Time {
	if p.box.Dx() > p.dst.Width {
		scroll := lineLayout{
			font:       p.digits,
			style:      Style{Speed: clockScrollSpeed},
			area:       p.dst.bounds(),
			width:      p.box.Dx(),
			startInset: p.dst.Width / 2,
		}
		left, nextStep := scroll.position(start, now)
		p.paint(figures, font.Tabular, left, p.box.Min.Y)
		return nextStep
	}

	spacing := font.Tabular
	for spacing < font.Narrowest && p.width(figures, spacing) > p.dst.Width {
		spacing++
	}
	p.paint(figures, spacing, (p.dst.Width-p.width(figures, spacing))/2, p.box.Min.Y)
	return time.Time{}
}

// paintClockBar shows the day as a bar. If the panel is long enough, the bar has
// a cell for each whole hour and a mark at every sixth, and after a gap a dot
// for each quarter of the hour that has passed.
func paintClockBar(dst *Canvas, hour, minute int) {
	const hoursPerDay, hoursPerMark, quarterDots = 24, 6, 3
	pastHour, futureMark := Level(icon.HalfTone), Level(60)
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
