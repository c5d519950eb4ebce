package procs

import "time"

const (
	// pause is the quiet on all buses that shows that the program has caught up.
	pause = 2 * time.Millisecond
	// longestHold is how long after a pause transfers may still start with the thread held.
	longestHold = 20 * time.Millisecond
	// Buses are crowded after crowdedAfter with no pause, and for crowdedFor from then.
	crowdedAfter = 150 * time.Millisecond
	crowdedFor   = 250 * time.Millisecond
)

// traffic is the transfers of all buses.
type traffic struct {
	buses, running     int
	busySince, endedAt time.Time
	crowded            bool
	crowdedUntil       time.Time
}

// Waiter makes the system calls in which one bus blocks, one at a time.
//
// As a rule Go's monitor takes the thread from such a call, for other goroutines.
// There are two exceptions.
//
// Giving the thread up and taking it back costs as much as all the rest of a
// frame. So it is held, as through a computation, while nothing could use it: there
// is no other bus, nothing is borrowed, and this bus works and has time to spare.
// If the bus then sticks, the whole program waits once, for the adapter's timeout.
//
// In a program that never rests, the monitor may come to look only every 10 ms, and
// miss every transfer. The buses would then take turns, so crowded ones get a thread each.
type Waiter struct{ works bool }

// NewWaiter is to be called for each bus, even one that will not use it.
func NewWaiter() *Waiter {
	mu.Lock()
	defer mu.Unlock()
	state.buses++
	return &Waiter{}
}

// wait runs a call, and tells it whether to hold the thread.
func (w *Waiter) wait(call func(hold bool) error) error {
	mayHold := begin()
	defer end()
	err := call(mayHold && w.works)
	w.works = err == nil
	return err
}

func begin() (mayHold bool) {
	mu.Lock()
	defer mu.Unlock()
	t, now := &state, time.Now()
	if t.running++; t.running == 1 && now.Sub(t.endedAt) >= pause {
		t.busySince = now
	}
	if now.Sub(t.busySince) >= crowdedAfter {
		t.crowdedUntil = now.Add(crowdedFor)
	}
	if crowded := now.Before(t.crowdedUntil); crowded != t.crowded {
		t.crowded = crowded
		t.adjust()
	}
	return t.frugal && t.buses == 1 && t.wanted() == 1 && now.Sub(t.busySince) < longestHold
}

func end() {
	mu.Lock()
	defer mu.Unlock()
	state.running, state.endedAt = state.running-1, time.Now()
}
