// Package procs decides how many threads may run Go code at once (GOMAXPROCS).
//
// The agent's work is a chain of short steps on different goroutines. If a
// second thread is available, Go's scheduler wakes it at each hand-over, which
// costs more than the work itself. So the program runs on one thread, and gets
// more only while something needs them.
//
// This was measured against the defaults. A frame takes 0.33 ms of processor
// time. It takes 0.48 ms if a [Waiter] never holds its thread, 0.53 ms without
// package nonblock and the kernel's timer too, and 0.8 to 1.3 ms with none of it.
//
// procs.go keeps the count of threads. waiter.go decides how a bus transfer
// blocks, and waiter_linux.go makes the system calls.
package procs

import (
	"os"
	"runtime"
	"sync"
)

const (
	// maxBorrowedThreads is enough for two images, a large payload and a preview.
	maxBorrowedThreads = 4
	// maxBusThreads is more buses than a board has.
	maxBusThreads = 8
)

// demand holds everything that decides the number of threads.
type demand struct {
	// managed is set if this package controls GOMAXPROCS.
	managed bool
	// borrowers counts the calls of Borrow that have not given their thread back.
	borrowers int
	traffic   busTraffic
}

// GOMAXPROCS belongs to the whole process, so this state is global. mu guards it.
var (
	mu    sync.Mutex
	state demand
)

// UseOne keeps the program to one thread, unless the user has set GOMAXPROCS.
// Until it is called, nothing in this package changes the number of threads.
func UseOne() {
	mu.Lock()
	defer mu.Unlock()
	state.managed = os.Getenv("GOMAXPROCS") == ""
	state.apply()
}

// Borrow adds a thread for a long computation, so that no frame waits for it.
// That helps on a single core too, because the kernel prefers a thread that has
// just slept. Call giveBack when the computation is done.
func Borrow() (giveBack func()) {
	addBorrowers(+1)
	return func() { addBorrowers(-1) }
}

func addBorrowers(n int) {
	mu.Lock()
	defer mu.Unlock()
	state.borrowers += n
	state.apply()
}

// threads returns how many threads the program needs now.
func (d *demand) threads() int {
	n := 1 + min(d.borrowers, maxBorrowedThreads)
	if d.traffic.saturated {
		n += min(d.traffic.buses, maxBusThreads)
	}
	return n
}

// apply sets GOMAXPROCS to the number of threads needed, if this package controls it.
func (d *demand) apply() {
	if d.managed {
		runtime.GOMAXPROCS(d.threads())
	}
}
