package picture

import (
	"strconv"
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
// In any one spacing it only ever grows narrower.
type timer struct {
	// shown is false on a card without a countdown.
	shown   bool
	seconds int64
}

// timerBuffer has room for the columns of any timer, to keep them off the heap.
type timerBuffer [128]uint16

// spaceAfterDays is the number of empty columns between "2d" and the hours.
const spaceAfterDays = 3

// widthThresholds are the readings, of under a day, below which a timer is
// narrower. It loses a digit there, or gets a leading 1, which can be thin.
var widthThresholds = [...]int64{
	10 * secondsPerMinute, 20 * secondsPerMinute,
	secondsPerHour, 10 * secondsPerHour, 20 * secondsPerHour,
}

// minSecondsOfSameWidth returns the lowest reading that is as wide as this one
// in every spacing, such as 20:00 for 59:59. It returns 0 for one of under 10:00.
func (t timer) minSecondsOfSameWidth() int64 {
	lowest := int64(0)
	for _, threshold := range widthThresholds {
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
func (t timer) lineWidth(text *font.Run, spacing font.Spacing) int {
	if !t.shown {
		return len(text.Line)
	}
	if t.seconds >= secondsPerDay {
		var buffer timerBuffer
		return timerOffset(text) + len(t.appendTo(buffer[:0], text.Face, spacing))
	}
	// Every frame measures many candidates, and this is quicker than typesetting them.
	var buffer [len("00:00:00")]byte
	return timerOffset(text) + text.Face.FiguresWidth(t.appendFigures(buffer[:0]), spacing)
}

// appendTo typesets the timer at the end of a line.
func (t timer) appendTo(line font.Line, face *font.Face, spacing font.Spacing) font.Line {
	if days := t.seconds / secondsPerDay; days > 0 {
		line = appendDays(line, face, days)
		spacing = font.Tabular // In a narrower one, the hours would change their width all day.
	}
	var buffer [len("00:00:00")]byte
	return face.AppendFigures(line, t.appendFigures(buffer[:0]), spacing)
}

// appendFigures spells the timer without its days.
func (t timer) appendFigures(figures []byte) []byte {
	hours := byte(t.seconds % secondsPerDay / secondsPerHour)
	minutes := byte(t.seconds % secondsPerHour / secondsPerMinute)
	seconds := byte(t.seconds % secondsPerMinute)
	all := [...]byte{
		'0' + hours/10, '0' + hours%10, ':',
		'0' + minutes/10, '0' + minutes%10, ':',
		'0' + seconds/10, '0' + seconds%10,
	}
	shown := all[:]
	if t.seconds < secondsPerDay {
		for len(shown) > len("0:00") && (shown[0] == '0' || shown[0] == ':') {
			shown = shown[1:]
		}
	}
	return append(figures, shown...)
}

// appendDays adds "2d", and the space after it.
func appendDays(line font.Line, face *font.Face, days int64) font.Line {
	letter := 'd'
	if !face.Has(letter) {
		letter = 'D'
	}
	var buffer [20]byte
	line = face.AppendFigures(line, strconv.AppendInt(buffer[:0], days, 10), font.Tabular)
	line = line.AppendGap(1)
	line = face.AppendGlyph(line, letter)
	return line.AppendGap(spaceAfterDays)
}
