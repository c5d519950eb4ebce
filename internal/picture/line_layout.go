package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// lineLayout is a line of text in its place on a panel. In reading order, the
// line has room for a picture, a text and a timer, any of which may be absent.
//
// A line that is wider than its area scrolls, by one column in each step. In a
// pass, it enters at one side of the area and moves until it has left at the
// other. The first pass begins part of the way in; see startInset.
type lineLayout struct {
	// run is nil for a line with neither text nor timer.
	run         *font.Run
	timer       timer
	spacing     font.Spacing // Of the timer.
	font        scaledFace
	style       Style
	rightToLeft bool
	area        image.Rectangle
	// width is that of the whole line, in the panel's columns.
	width int
	// indent is the part of width before the text, for a picture that scrolls with it.
	indent int
	// startInset is how far the head of a scrolling line is, at the very start,
	// from the side where it will leave. Half the area shows something at once,
	// and leaves time to read the first letter.
	startInset int
}

func (l *lineLayout) scrolls() bool { return l.width > l.area.Dx() }

// stepTime is the time that scrolling takes for one column.
func (l *lineLayout) stepTime() time.Duration {
	const lettersPerSecond = 3
	speed := l.style.Speed
	if speed == 0 {
		letterWidth := (l.font.face.DigitWidth + 1) * l.font.scale
		speed = float64(lettersPerSecond * letterWidth)
	}
	return time.Duration(float64(time.Second) / speed)
}

// stepsPerPass is the number of steps from one entrance of the line to the next.
func (l *lineLayout) stepsPerPass() int64 { return int64(l.width + l.area.Dx()) }

// skippedSteps is the number of steps that the first pass leaves out.
func (l *lineLayout) skippedSteps() int64 { return int64(l.area.Dx() - l.startInset) }

// position returns the column of the line's left end, and when that changes.
func (l *lineLayout) position(start, now time.Time) (left int, next time.Time) {
	if !l.scrolls() {
		return l.standingPosition(), time.Time{}
	}
	steps, next := countSteps(start, now, l.stepTime())
	columnsEntered := int((steps + l.skippedSteps()) % l.stepsPerPass())
	if l.rightToLeft {
		return l.area.Min.X + columnsEntered - l.width, next
	}
	return l.area.Max.X - columnsEntered, next
}

func (l *lineLayout) standingPosition() int {
	switch l.style.Align {
	case Left:
		return l.area.Min.X
	case Right:
		return l.area.Max.X - l.width
	default:
		return l.area.Min.X + (l.area.Dx()-l.width)/2
	}
}

// passEnd returns the time, from the start of scrolling, at which a pass ends:
// the first such time after at least minPasses passes, and not before minTime.
func (l *lineLayout) passEnd(minPasses int, minTime time.Duration) time.Duration {
	firstPass := time.Duration(l.stepsPerPass()-l.skippedSteps()) * l.stepTime()
	fullPass := time.Duration(l.stepsPerPass()) * l.stepTime()
	passesForTime := (minTime - firstPass + fullPass - 1) / fullPass // Rounded up.
	morePasses := max(time.Duration(minPasses-1), passesForTime, 0)
	return firstPass + morePasses*fullPass
}

// elapsedToMatch returns how long l must have been scrolling for its text to
// begin in the column where the text of old does after oldElapsed.
func (l *lineLayout) elapsedToMatch(old *lineLayout, oldElapsed time.Duration) time.Duration {
	oldSteps := int64(oldElapsed/old.stepTime()) + old.skippedSteps()
	columnsEntered := oldSteps%old.stepsPerPass() + int64(l.indent-old.indent)
	columnsEntered = min(max(columnsEntered, 0), l.stepsPerPass()-1)

	// Keep the number of passes done, which a notice's Repeat counts. But if l's
	// passes take longer, keep only as many as leave its start near the old one.
	oldPasses := oldSteps / old.stepsPerPass()
	passesInSameTime := int64(oldElapsed/l.stepTime())/l.stepsPerPass() + 1
	passes := min(oldPasses, passesInSameTime)

	steps := max(passes*l.stepsPerPass()+columnsEntered-l.skippedSteps(), 0)
	partOfStep := min(oldElapsed%old.stepTime(), l.stepTime()-time.Nanosecond)
	return time.Duration(steps)*l.stepTime() + partOfStep
}

// partPosition returns the left column of a part of the line, when the line's
// left end is at lineLeft. The part's offset counts in reading order.
func (l *lineLayout) partPosition(lineLeft, offset, width int) int {
	if l.rightToLeft {
		return lineLeft + l.width - offset - width
	}
	return lineLeft + offset
}

// paint paints the text, and the timer with that many seconds, with the line's left end at lineLeft.
func (l *lineLayout) paint(dst *Canvas, lineLeft int, seconds int64) {
	if l.run == nil {
		return
	}
	scale := l.font.scale
	brush := dst.brush(l.area, scale, l.style.Ink)
	top := l.area.Min.Y + l.font.centredTop(l.area.Dy())

	textLeft := l.partPosition(lineLeft, l.indent, len(l.run.Line)*scale)
	brush.writeRun(l.run, image.Pt(textLeft, top))
	if !l.timer.shown {
		return
	}

	t := l.timer
	t.seconds = seconds
	var buffer timerBuffer
	digits := t.appendTo(buffer[:0], l.font.face, l.spacing)
	timerLeft := l.partPosition(lineLeft, l.indent+timerOffset(l.run)*scale, len(digits)*scale)
	brush.write(digits, image.Pt(timerLeft, top))
}
