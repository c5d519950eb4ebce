package lenient

import (
	"fmt"
	"math"
	"strings"
	"time"

	"ledagent/internal/sys/timezone"
)

// Seconds reads a time of up to most.
func Seconds(most time.Duration) Reader[time.Duration] {
	return func(v any) (time.Duration, error) {
		n, ok := finite(v)
		if !ok || n < 0 || n > most.Seconds() {
			return 0, mismatch(fmt.Sprintf("0 to %.0f seconds", most.Seconds()), v)
		}
		return time.Duration(math.Round(n * float64(time.Second))), nil
	}
}

// Time reads a moment since 1970: RFC 3339, local if it has no zone, or Unix
// time in seconds below 10¹¹ and else in milliseconds.
func Time(v any) (time.Time, error) {
	const firstMilli, lastMilli = 1e11, 1e15
	if n, ok := finite(v); ok && n >= 0 && n < lastMilli {
		if n < firstMilli {
			n *= 1000
		}
		return time.UnixMicro(int64(math.Round(n * 1000))), nil
	}
	// Python, and so Home Assistant's now(), puts a space before the hour.
	s := strings.Replace(strings.ToUpper(Word(v)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
		if t, err := time.ParseInLocation(layout, s, timezone.Local()); err == nil && t.Unix() >= 0 {
			return t.UTC(), nil // Go parses offsets that it cannot write
		}
	}
	return time.Time{}, mismatch("a time such as 2030-01-31T18:00:00Z, or Unix time", v)
}
