package cores

import "time"

const (
	// pause is the quiet on a bus that shows that the program has caught up.
	pause = 2 * time.Millisecond
	// longestHold is how long after a pause transfers may still start with the thread held.
	longestHold = 20 * time.Millisecond
)

// Waiter makes the system calls in which one bus blocks, one at a time.
//
// Giving the program's one thread up for a transfer, and taking it back, costs
// seven wake-ups and as much time as all the rest of a frame. So it is held, as
// through a computation, while nothing could use it: there is no other bus, nothing
// is borrowed, and this bus works and has time to spare. If the bus then sticks,
// the whole program waits once, for the adapter's timeout.
type Waiter struct {
	// Alone reports whether this is the program's only bus.
	Alone func() bool

	// holdUntil is zero after a failure, and endedAt too.
	holdUntil, endedAt time.Time
}

// wait runs a call, and tells it whether to hold the thread.
func (w *Waiter) wait(call func(hold bool) error) error {
	now := time.Now()
	if !w.endedAt.IsZero() && now.Sub(w.endedAt) >= pause {
		w.holdUntil = now.Add(longestHold)
	}
	err := call(now.Before(w.holdUntil) && w.Alone() && onOne())
	if w.endedAt = time.Now(); err != nil {
		w.holdUntil, w.endedAt = time.Time{}, time.Time{}
	}
	return err
}
