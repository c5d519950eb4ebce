// Package schedule keeps the time for a panel's loop.
//
// The loop works in steps. Each step gets one [Tick], so that all parts of the
// panel agree on the time, and each part books on that tick when it next has
// work. The loop then sleeps until the earliest booking. Bookings last for one
// step only: a part that is still waiting books again at every step.
//
// schedule.go has the tick, clock.go makes ticks from the system's clocks, and
// the alarm files wake the loop.
package schedule

import "time"

// longestSleep is the time between steps when nothing is booked. It also bounds
// how late a panel notices that the system clock was set.
const longestSleep = time.Second

// Tick is the time of one step, and collects the bookings for the next. In all
// its methods the zero time means "never".
type Tick struct {
	// Now is steady time: it does not jump when the system clock is set, which
	// happens soon after a board without a battery has booted.
	Now time.Time
	// Skew is how far the system clock is ahead of Now.
	Skew time.Duration
	// Next is the earliest steady time that has been booked.
	Next time.Time
}

// At returns the tick for a time, with no skew and no bookings.
func At(now time.Time) *Tick {
	return &Tick{Now: now, Next: now.Add(longestSleep)}
}

// Wall converts a steady time to the system clock's.
func (t *Tick) Wall(steady time.Time) time.Time { return shift(steady, t.Skew) }

// Steady converts a time of the system clock to steady time.
func (t *Tick) Steady(wall time.Time) time.Time { return shift(wall, -t.Skew) }

// shift adds a duration to a time, unless that is "never".
func shift(t time.Time, by time.Duration) time.Time {
	if t.IsZero() {
		return t
	}
	return t.Add(by)
}

// Reached reports whether a steady time has come. It books nothing.
func (t *Tick) Reached(at time.Time) bool {
	return !at.IsZero() && !at.After(t.Now)
}

// WakeAt books a step no later than a steady time.
func (t *Tick) WakeAt(at time.Time) {
	t.Next = Earlier(t.Next, at)
}

// ReachedOrWakeAt waits for a deadline: it reports whether the steady time has
// come, and if not, books a step for then.
func (t *Tick) ReachedOrWakeAt(at time.Time) bool {
	if t.Reached(at) {
		return true
	}
	t.WakeAt(at)
	return false
}

// WakeEvery books a step at the next whole number of periods after start, so
// that panels which share a start move together.
func (t *Tick) WakeEvery(start time.Time, period time.Duration) {
	elapsed := max(0, t.Now.Sub(start))
	t.WakeAt(t.Now.Add(period - elapsed%period))
}

// Earlier returns the earlier of two times, where the zero time means "never".
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() {
		return b
	}
	if b.IsZero() || !b.Before(a) {
		return a
	}
	return b
}
