package picture

import "time"

// countSteps returns how many whole periods have passed from start to now, and
// when the present one ends. Before start the count stays at zero.
func countSteps(start, now time.Time, period time.Duration) (steps int64, next time.Time) {
	if now.Before(start) {
		return 0, start.Add(period)
	}
	elapsed := now.Sub(start)
	return int64(elapsed / period), now.Add(period - elapsed%period)
}

// earliest returns the first of some times, where the zero time means never.
func earliest(times ...time.Time) time.Time {
	var first time.Time
	for _, t := range times {
		if t.IsZero() {
			continue
		}
		if first.IsZero() || t.Before(first) {
			first = t
		}
	}
	return first
}

// latest returns the later of two times.
func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
