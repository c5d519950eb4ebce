//go:build linux

package bench

import (
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"ledagent/hw/sim"
	"ledagent/internal/sys/procs"
)

const (
	busHz      = 400_000 // wholeFrame is how long all 192 registers of an IS31FL3733 take.
	wholeFrame = 1748 * time.Second / busHz

	frameTopic = "ledagent/pi/p0/frame/set"
)

// wire is an emulated I2C bus with one chip. It records its transfers, and
// blocks in a system call for their time, as a real one does.
type wire struct {
	*sim.I2C
	chip *sim.Chip

	mu     sync.Mutex
	clocks int
	log    []transfer
}

type transfer struct {
	start  time.Time
	clocks int
}

func newWire(tb testing.TB, part string, address uint16) *wire {
	chip, err := sim.New(part)
	must(tb, err)
	w, waiter := &wire{I2C: sim.NewI2C(busHz), chip: chip}, procs.NewWaiter()
	w.Attach(address, chip)
	w.SetSleep(func(d time.Duration) {
		w.record(time.Now())
		waiter.Sleep(d)
	})
	return w
}

func (w *wire) record(start time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	before := w.clocks
	if w.clocks = w.Traffic().Clocks; !inUpkeep() {
		w.log = append(w.log, transfer{start, w.clocks - before})
	}
}

// inUpkeep reports whether the caller is polling or refreshing, which on the
// wire cannot be told from a frame.
func inUpkeep() bool {
	var stack [32]uintptr
	callers := runtime.CallersFrames(stack[:runtime.Callers(0, stack[:])])
	for caller, more := callers.Next(); more; caller, more = callers.Next() {
		if strings.HasSuffix(caller.Function, "(*Dev).Apply") {
			return false
		}
	}
	return true
}

// frames returns the transfers of frames since the last call.
func (w *wire) frames() (frames []transfer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	frames, w.log = w.log, nil
	return frames
}

// registers returns a part of a page.
func (w *wire) registers(page, first, n int) []byte {
	values := make([]byte, n)
	for i := range values {
		values[i] = w.chip.Register(page, first+i)
	}
	return values
}
