package picture

import (
	"strconv"
	"time"

	"ledagent/internal/picture/font"
)

const secondsPerMinute, secondsPerHour, secondsPerDay = 60, 60 * 60, 24 * 60 * 60

// countdown is the moment that is counted down to, or the zero time for none.
// It works in whole seconds, since a time.Duration ends at 292 years.
type countdown struct{ end time.Time }

// timer returns what is left, rounded up so that 0:00 comes at the end and no sooner.
func (c countdown) timer(now time.Time) timer {
	seconds := c.end.Unix() - now.Unix()
	if c.end.Nanosecond() > now.Nanosecond() {
		seconds++
	}
	return timer{shown: !c.end.IsZero(), seconds: max(seconds, 0)}
}

// dropsBelow returns when the timer first shows fewer seconds, or the zero time for never.
func (c countdown) dropsBelow(seconds int64) time.Time {
	if c.end.IsZero() || seconds == 0 {
		return time.Time{}
	}
	return time.Unix(c.end.Unix()-seconds+1, int64(c.end.Nanosecond()))
}

// timer is a time left, spelled as 4:05, 3:04:05 or 2d 03:04:05. Its digits are
// all one width, so it only ever grows shorter.
type timer struct {
	shown   bool
	seconds int64
	// narrow has gaps for colons, as the clock does where a column is lacking.
	narrow bool
}

// timerColumns has room for any timer, to keep it off the heap.
type timerColumns [128]uint16

// shortensBelow returns the fewest seconds that take as many digits as these, or 0 for the shortest form.
func (t timer) shortensBelow() (limit int64) {
	for _, n := range [...]int64{10 * secondsPerMinute, secondsPerHour, 10 * secondsPerHour} {
		if n <= t.seconds {
			limit = n
		}
	}
	for n := int64(secondsPerDay); n <= t.seconds; n *= 10 {
		limit = n
	}
	return limit
}

// timerOffset returns the column at which a timer follows a text.
func timerOffset(run *font.Run) int {
	if len(run.Line) == 0 {
		return 0
	}
	return len(run.Line) + run.Face.DigitWidth
}

// widthAfter returns the width of a text with the timer after it.
func (t timer) widthAfter(run *font.Run) int {
	if !t.shown {
		return len(run.Line)
	}
	var columns timerColumns
	return timerOffset(run) + len(t.appendTo(columns[:0], run.Face))
}

func (t timer) appendTo(line font.Line, face *font.Face) font.Line {
	days, hours, minutes := t.seconds/secondsPerDay, t.seconds/secondsPerHour%24, t.seconds/secondsPerMinute%60
	switch {
	case days > 0:
		line = face.AppendGlyph(append(appendNumber(line, face, days, 1), 0), dayLetter(face))
		line = appendColon(appendNumber(append(line, 0, 0, 0), face, hours, 2), face, t.narrow)
		line = appendNumber(line, face, minutes, 2)
	case hours > 0:
		line = appendNumber(appendColon(appendNumber(line, face, hours, 1), face, t.narrow), face, minutes, 2)
	default:
		line = appendNumber(line, face, minutes, 1)
	}
	return appendNumber(appendColon(line, face, t.narrow), face, t.seconds%60, 2)
}

func dayLetter(face *font.Face) rune {
	if face.Has('d') {
		return 'd'
	}
	return 'D'
}

// appendNumber adds a number of at least that many digits. They are of equal
// width, so that a clock or a timer does not jump.
func appendNumber(line font.Line, face *font.Face, n int64, least int) font.Line {
	var buffer [20]byte
	digits := buffer[:0]
	if least == 2 && n < 10 {
		digits = append(digits, '0')
	}
	for i, digit := range strconv.AppendInt(digits, n, 10) {
		var columns [8]uint16
		glyph := face.AppendGlyph(columns[:0], rune(digit))
		spare := face.DigitWidth - len(glyph)
		for range min(i, 1) + spare/2 {
			line = append(line, 0)
		}
		line = append(line, glyph...)
		for range spare - spare/2 {
			line = append(line, 0)
		}
	}
	return line
}

// appendColon adds a colon of one column that is centred on the digits, or if narrow only a gap.
func appendColon(line font.Line, face *font.Face, narrow bool) font.Line {
	if narrow {
		return append(line, 0, 0)
	}
	return append(line, 0, 0b101<<(face.CapTop+(face.CapHeight-2)/2), 0)
}
