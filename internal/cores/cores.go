// Package cores says on how many threads at once the program runs Go code.
//
// The agent's work is a relay of short steps. With a second thread to spare,
// Go's scheduler wakes it at each hand-over, and that costs more than the work.
// A goroutine that waits for a bus gives its thread up, so buses work side by side.
package cores

import (
	"os"
	"runtime"
	"sync"
)

// most is enough for the work that borrows: two images, a large payload and a preview.
const most = 4

var state struct {
	sync.Mutex
	frugal    bool
	borrowers int
}

// UseOne keeps the program to one thread, unless the user has set GOMAXPROCS.
func UseOne() {
	state.Lock()
	defer state.Unlock()
	state.frugal = os.Getenv("GOMAXPROCS") == ""
	adjust()
}

// Borrow adds a thread for a long computation, so that no frame waits for it.
// That helps on one core too, where the kernel prefers the thread that has slept.
func Borrow() (giveBack func()) {
	count(+1)
	return func() { count(-1) }
}

func count(change int) {
	state.Lock()
	defer state.Unlock()
	state.borrowers += change
	adjust()
}

// onOne reports whether [UseOne] holds, with nothing borrowed.
func onOne() bool {
	state.Lock()
	defer state.Unlock()
	return state.frugal && state.borrowers == 0
}

func adjust() {
	if state.frugal {
		runtime.GOMAXPROCS(min(1+state.borrowers, most))
	}
}
