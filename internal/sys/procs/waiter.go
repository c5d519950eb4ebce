package procs

import "time"

// A burst is a run of transfers, on any of the buses, with no idle gap in it.
const (
	// idleGap is the time without a transfer that ends a burst. It shows that the
	// program has caught up with its work.
	idleGap = 2 * time.Millisecond
	// maxHold is how far into a burst a transfer may still hold the thread.
	maxHold = 20 * time.Millisecond
	// saturatedAfter is how long a burst must last for the buses to count as saturated.
	saturatedAfter = 150 * time.Millisecond
	// saturatedFor is how long they go on counting so, which keeps GOMAXPROCS from flapping.
	saturatedFor = 250 * time.Millisecond
)

// busTraffic describes the transfers of all buses together.
type busTraffic struct {
	// buses counts the Waiters, and inFlight their transfers that are under way.
	buses, inFlight int
	// burstStart is when the current or the last burst began.
	burstStart time.Time
	// lastEnd is when a transfer last ended.
	lastEnd time.Time
	// saturated is set if the last transfer began before saturatedUntil.
	saturated      bool
	saturatedUntil time.Time
}

// Waiter makes the blocking system calls of one bus. It is for one goroutine at a time.
//
// Normally, when a system call blocks, the runtime's monitor thread (sysmon)
// hands the right to run Go code to another thread. A Waiter departs from that
// in two cases.
//
// First, that hand-over and the way back cost as much as all the rest of a frame.
// So the Waiter holds the thread through the call, as if it were a computation,
// while nothing else could use it: there is no other bus, no thread is borrowed,
// the last transfer worked, and the bus has time to spare. If the bus then gets
// stuck, the whole program waits once, for the adapter's timeout.
//
// Second, in a program that is never idle, sysmon may look only every 10 ms and
// so miss every transfer. The buses would then take turns instead of working
// side by side, so saturated buses get a thread each.
type Waiter struct {
	// lastCallWorked is false for a new or a failing bus, which may block for long.
	lastCallWorked bool
}

// NewWaiter registers a bus. Call it for every bus, even one that makes no calls
// through its Waiter, because a thread is held only if there is a single bus.
func NewWaiter() *Waiter {
	mu.Lock()
	defer mu.Unlock()
	state.traffic.buses++
	return &Waiter{}
}

// wait runs one transfer, and tells it whether to hold the thread.
func (w *Waiter) wait(transfer func(hold bool) error) error {
	mayHold := beginTransfer()
	defer endTransfer()
	err := transfer(mayHold && w.lastCallWorked)
	w.lastCallWorked = err == nil
	return err
}

// beginTransfer records the start of a transfer, adds or removes the threads of
// saturated buses, and reports whether nothing else could use the thread.
func beginTransfer() (mayHold bool) {
	mu.Lock()
	defer mu.Unlock()
	now := time.Now()
	t := &state.traffic

	if t.inFlight == 0 && now.Sub(t.lastEnd) >= idleGap {
		t.burstStart = now
	}
	t.inFlight++

	burstLength := now.Sub(t.burstStart)
	if burstLength >= saturatedAfter {
		t.saturatedUntil = now.Add(saturatedFor)
	}
	if saturated := now.Before(t.saturatedUntil); saturated != t.saturated {
		t.saturated = saturated
		state.apply()
	}
	return state.managed && t.buses == 1 && state.threads() == 1 && burstLength < maxHold
}

func endTransfer() {
	mu.Lock()
	defer mu.Unlock()
	state.traffic.inFlight--
	state.traffic.lastEnd = time.Now()
}
