package picture

import (
	"time"

	"ledagent/internal/picture/font"
)

const (
	secondsPerMinute = 60
	secondsPerHour   = 60 * secondsPerMinute
	secondsPerDay    = 24 * secondsPerHour
)

// countdown is the moment that is counted down to, or the zero time for none.
// It works in whole seconds, since a time.Duration ends at 292 years.
type countdown struct{ end time.Time }

// timerAt returns the time that is left, rounded up so that 0:00 comes at the end and no sooner.
func (c countdown) timerAt(now time.Time) timer {
	seconds := c.end.Unix() - now.Unix()
	if c.end.Nanosecond() > now.Nanosecond() {
		seconds++
	}
	return timer{shown: !c.end.IsZero(), seconds: max(seconds, 0)}
}

// dropsBelow returns when the timer first shows fewer than that many seconds,
// or the zero time for never.
func (c countdown) dropsBelow(seconds int64) time.Time {
	if c.end.IsZero() || seconds == 0 {
		return time.Time{}
	}
	return time.Unix(c.end.Unix()-seconds+1, int64(c.end.Nanosecond()))
}

// timer is one reading of a countdown, spelled as 4:05, 3:04:05 or 2d 03:04:05.
// Its digits all have one width, so it only ever grows shorter.
type timer struct {
	// shown is false on a card without a countdown.
	shown   bool
	seconds int64
	// narrow saves a column for each colon, by leaving a gap in its place.
	narrow bool
}

// timerBuffer has room for the columns of any timer, to keep them off the heap.
type timerBuffer [128]uint16

// minSecondsOfSameWidth returns the lowest reading that has as many digits as
// this one, such as 10:00 for 59:59. It returns 0 for a reading of under 10:00.
func (t timer) minSecondsOfSameWidth() int64 {
	lowest := int64(0)
	for _, threshold := range [...]int64{10 * secondsPerMinute, secondsPerHour, 10 * secondsPerHour} {
		if threshold <= t.seconds {
			lowest = threshold
		}
	}
	for threshold := int64(secondsPerDay); threshold <= t.seconds; threshold *= 10 {
		lowest = threshold
	}
	return lowest
}

// timerOffset returns the column at which a timer follows a text.
func timerOffset(text *font.Run) int {
	if len(text.Line) == 0 {
		return 0
	}
	return len(text.Line) + text.Face.DigitWidth
}

// lineWidth returns the width of a text with the timer after it, before enlarging.
func (t timer) lineWidth(text *font.Run) int {
	if !t.shown {
		return len(text.Line)
	}
	var buffer timerBuffer
	return timerOffset(text) + len(t.appendTo(buffer[:0], text.Face))
}

// appendTo typesets the timer at the end of a line.
func (t timer) appendTo(line font.Line, face *font.Face) font.Line {
	days := t.seconds / secondsPerDay
	hours := t.seconds % secondsPerDay / secondsPerHour
	minutes := t.seconds % secondsPerHour / secondsPerMinute
	seconds := t.seconds % secondsPerMinute

	switch {
	case days > 0:
		line = appendDays(line, face, days)
		line = appendTwoDigits(line, face, hours)
		line = appendColon(line, face, t.narrow)
		line = appendTwoDigits(line, face, minutes)
	case hours > 0:
		line = appendNumber(line, face, hours)
		line = appendColon(line, face, t.narrow)
		line = appendTwoDigits(line, face, minutes)
	default:
		line = appendNumber(line, face, minutes)
	}
	line = appendColon(line, face, t.narrow)
	return appendTwoDigits(line, face, seconds)
}

// appendDays adds "2d", and the space after it.
func appendDays(line font.Line, face *font.Face, days int64) font.Line {
	const spaceColumns = 3
	letter := 'd'
	if !face.Has(letter) {
		letter = 'D'
	}
	line = appendNumber(line, face, days)
	line = line.AppendGap(1)
	line = face.AppendGlyph(line, letter)
	return line.AppendGap(spaceColumns)
}
