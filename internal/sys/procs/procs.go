// Package procs says on how many threads at once the program runs Go code.
//
// The agent's work is a relay of short steps. With a second thread to spare,
// Go's scheduler wakes it at each hand-over, and that costs more than the work.
// So there is one, and more only while something needs them.
package procs

import (
	"os"
	"runtime"
	"sync"
)

const (
	// mostBorrowed is enough for two images, a large payload and a preview.
	mostBorrowed = 4
	// mostForBuses is more buses than a board has.
	mostForBuses = 8
)

// threads is what decides their number.
type threads struct {
	frugal    bool
	borrowers int
	traffic
}

var (
	mu    sync.Mutex
	state threads
)

// UseOne keeps the program to one thread, unless the user has set GOMAXPROCS.
func UseOne() {
	mu.Lock()
	defer mu.Unlock()
	state.frugal = os.Getenv("GOMAXPROCS") == ""
	state.adjust()
}

// Borrow adds a thread for a long computation, so that no frame waits for it.
// That helps on one core too, where the kernel prefers the thread that has slept.
func Borrow() (giveBack func()) {
	count(+1)
	return func() { count(-1) }
}

func count(change int) {
	mu.Lock()
	defer mu.Unlock()
	state.borrowers += change
	state.adjust()
}

func (t *threads) wanted() int {
	n := 1 + min(t.borrowers, mostBorrowed)
	if t.crowded {
		n += min(t.buses, mostForBuses)
	}
	return n
}

func (t *threads) adjust() {
	if t.frugal {
		runtime.GOMAXPROCS(t.wanted())
	}
}
