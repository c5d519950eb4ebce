package lenient

import (
	"fmt"
	"math"
	"strings"
	"time"

	"ledagent/internal/sys/timezone"
)

// Seconds reads a duration in seconds, from 0 to limit.
func Seconds(limit time.Duration) Reader[time.Duration] {
	return func(v any) (time.Duration, error) {
		n, ok := parseFinite(v)
		if !ok || n < 0 || n > limit.Seconds() {
			return 0, mismatch(fmt.Sprintf("0 to %.0f seconds", limit.Seconds()), v)
		}
		return time.Duration(math.Round(n * float64(time.Second))), nil
	}
}

// A Unix time is in milliseconds from minUnixMillis on, which is the year 1973.
// As seconds it would be the year 5138.
const minUnixMillis, maxUnixMillis = 1e11, 1e15

// timeLayouts are RFC 3339, and the forms that lack the colon in its offset, the
// offset, the seconds or the whole time of day.
var timeLayouts = []string{
	"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05",
	"2006-01-02T15:04Z07:00", "2006-01-02T15:04Z0700", "2006-01-02T15:04",
	time.DateOnly,
}

// Time reads a moment since 1970: Unix time in seconds or milliseconds, or a date
// with or without a time of day. That is in the agent's time zone unless it has an offset.
func Time(v any) (time.Time, error) {
	if t, ok := parseUnixTime(v); ok {
		return t, nil
	}
	if t, ok := parseTime(v); ok {
		return t, nil
	}
	return time.Time{}, mismatch("a time such as 2030-01-31, 2030-01-31 18:00 or 2030-01-31T18:00:00Z, or Unix time", v)
}

func parseUnixTime(v any) (time.Time, bool) {
	n, ok := parseFinite(v)
	if !ok || n < 0 || n >= maxUnixMillis {
		return time.Time{}, false
	}
	millis := n
	if n < minUnixMillis {
		millis = n * 1000
	}
	return time.UnixMicro(int64(math.Round(millis * 1000))), true
}

// parseTime tries each layout in turn, in the agent's time zone.
func parseTime(v any) (time.Time, bool) {
	// Python, and so Home Assistant's now(), puts a space before the hour.
	text := strings.Replace(strings.ToUpper(Word(v)), " ", "T", 1)
	for _, layout := range timeLayouts {
		t, err := time.ParseInLocation(layout, text, timezone.Local())
		if err == nil && t.Unix() >= 0 {
			// Go parses offsets that it cannot write to the state file, so drop the offset.
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}
