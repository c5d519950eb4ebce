// Package schedule gives each step of a panel one time, and gathers when the next is due.
package schedule

import "time"

// longestSleep also bounds how late a panel notices that the system clock was set.
const longestSleep = time.Second

// Tick is one moment.
type Tick struct {
	// Now runs steadily, even when the system clock is set, as it is soon after a
	// board with no battery has booted. The system clock is Skew ahead of it.
	Now  time.Time
	Skew time.Duration
	// Next is the earliest time for which a step has been asked.
	Next time.Time
}

// At returns the tick for a time, with no skew.
func At(now time.Time) *Tick { return &Tick{Now: now, Next: now.Add(longestSleep)} }

// Wall turns a steady time into the system clock's. Zero stays zero.
func (t *Tick) Wall(steady time.Time) time.Time { return shift(steady, t.Skew) }

// Steady is the reverse of [Tick.Wall].
func (t *Tick) Steady(wall time.Time) time.Time { return shift(wall, -t.Skew) }

func shift(t time.Time, by time.Duration) time.Time {
	if t.IsZero() {
		return t
	}
	return t.Add(by)
}

// Wake asks for a step no later than a time. The zero time is never.
func (t *Tick) Wake(at time.Time) { t.Next = Earlier(t.Next, at) }

// Due reports whether a time has come, and otherwise asks for a step then.
func (t *Tick) Due(at time.Time) bool {
	if at.IsZero() || at.After(t.Now) {
		t.Wake(at)
		return false
	}
	return true
}

// Every asks for a step at the next whole number of periods from start. Panels
// that share a start therefore move together.
func (t *Tick) Every(start time.Time, period time.Duration) {
	t.Wake(t.Now.Add(period - max(0, t.Now.Sub(start))%period))
}

// Earlier returns the earlier of two times, where zero is never.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Clock makes ticks.
type Clock struct {
	// Wall, if set, stands in for the system clock.
	Wall func() time.Time

	began time.Time
	tick  Tick
}

// Tick begins a step. The result is valid until the next call.
func (c *Clock) Tick() *Tick {
	now := time.Now()
	if c.began.IsZero() {
		c.began = now
	}
	c.tick = *At(c.began.Round(0).Add(now.Sub(c.began)))
	if c.Wall != nil {
		now = c.Wall()
	}
	c.tick.Skew = now.Sub(c.tick.Now).Round(time.Millisecond)
	return &c.tick
}

// Sleep returns how long it is until the next step.
func (c *Clock) Sleep() time.Duration { return c.tick.Next.Sub(c.began.Round(0)) - time.Since(c.began) }
