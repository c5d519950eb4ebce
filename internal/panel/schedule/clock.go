package schedule

import "time"

// Clock makes the ticks of one panel. Its zero value is ready for use.
//
// Steady time starts as the system clock's reading at the first tick, and from
// then on advances with the monotonic clock.
type Clock struct {
	// Wall, if set, stands in for the system clock.
	Wall func() time.Time

	// began is the time of the first tick, with its monotonic reading.
	began time.Time
	// tick is reused, so that a step allocates nothing.
	tick Tick
}

// Tick begins a step. The result is valid until the next call.
func (c *Clock) Tick() *Tick {
	now := time.Now()
	if c.began.IsZero() {
		c.began = now
	}
	wall := now
	if c.Wall != nil {
		wall = c.Wall()
	}
	c.tick = *At(c.steady(now))
	c.tick.Skew = wall.Sub(c.tick.Now).Round(time.Millisecond)
	return &c.tick
}

// UntilNextStep returns how long it is until the earliest booking on the last tick.
func (c *Clock) UntilNextStep() time.Duration {
	return c.tick.Next.Sub(c.steady(time.Now()))
}

// steady converts a result of [time.Now] to steady time. Round(0) strips the
// monotonic reading, so that comparing the result with the system clock shows
// the skew.
func (c *Clock) steady(now time.Time) time.Time {
	return c.began.Round(0).Add(now.Sub(c.began))
}
