package panel

import "time"

// longestSleep also bounds how late a panel notices that the system clock was set.
const longestSleep = time.Second

// clock gives one step a single time, and gathers when the next must run.
type clock struct {
	now, wakeAt time.Time
}

// start begins a step, and reports whether the system clock was set back since the last.
func (c *clock) start(now time.Time) (setBack bool) {
	setBack = now.Round(0).Before(c.now.Round(0))
	c.now, c.wakeAt = now, now.Add(longestSleep)
	return setBack
}

// rewind copes with a clock that is behind what the panel has seen, as on a
// board that boots with no battery. Whatever starts in the future would stand
// still until then.
func (p *Panel) rewind() {
	c, now := &p.content, p.clock.now
	c.start, p.screen.stale = earlier(c.start, now), true
	if c.ttl > 0 {
		c.expires = earlier(c.expires, now.Add(c.ttl).Round(0))
	}
	for _, s := range p.breath.slots {
		s.start = earlier(s.start, now)
	}
}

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
