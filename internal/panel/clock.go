package panel

import "time"

// longestSleep also bounds how late a panel notices that the system clock was set.
const longestSleep = time.Second

// clock gives one step a single time, and gathers when the next must run.
type clock struct {
	now, wakeAt time.Time
}

func (c *clock) start(now time.Time) { c.now, c.wakeAt = now, now.Add(longestSleep) }

// wake asks for a step no later than t. The zero time is never.
func (c *clock) wake(t time.Time) {
	if !t.IsZero() && t.Before(c.wakeAt) {
		c.wakeAt = t
	}
}

// due reports whether t has come, and otherwise asks for a step then.
func (c *clock) due(t time.Time) bool {
	if t.IsZero() || t.After(c.now) {
		c.wake(t)
		return false
	}
	return true
}

// earlier returns the earlier of two times, where zero is never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// nextTick returns the first time after now that is a whole number of steps
// from start. Panels that share a start therefore tick together.
func nextTick(start, now time.Time, step time.Duration) time.Time {
	return now.Add(step - max(0, now.Sub(start))%step)
}
