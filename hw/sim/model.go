package sim

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// model is the behaviour of one family of parts. Its methods are called with the
// chip locked.
type model interface {
	// powerOn puts every register in its state after power-on.
	powerOn()
	// advance carries out the timed events that are due by now.
	advance(now time.Time)
	// reactToChange is called after anything has changed, such as a register, a
	// pin or an LED. It applies the consequences, and complains of a forbidden state.
	reactToChange()
	// share returns the share of full current that a dot is driven with.
	share(dot int, now time.Time) float64
	currentMA(now time.Time) float64
	// interruptState reports whether the interrupt pin is low, and when that may
	// next change by itself, or the zero time.
	interruptState() (low bool, due time.Time)
	syncRole() role
	// corrupt flips bits in one register, as [Chip.Corrupt] describes.
	corrupt(r *rand.Rand)
}

// passive is embedded by a model that has no timed events, and uses neither an
// interrupt pin nor SYNC.
type passive struct{}

func (passive) advance(time.Time)                 {}
func (passive) reactToChange()                    {}
func (passive) interruptState() (bool, time.Time) { return false, time.Time{} }
func (passive) syncRole() role                    { return alone }

// role is a chip's part in a shared scan clock.
type role uint8

const (
	alone role = iota
	master
	slave
)

// board is what surrounds a chip. Unlike the registers, it outlasts a loss of power.
type board struct {
	leds       []Condition
	address    uint16
	sdbLow     bool
	flaws      Flaw
	complaints []string
}

// maxComplaints bounds the memory of a chip whose complaints nobody collects.
const maxComplaints = 100

func (b *board) complain(format string, args ...any) {
	if len(b.complaints) < maxComplaints {
		b.complaints = append(b.complaints, fmt.Sprintf(format, args...))
	}
}

// reached reports whether a deadline has come. The zero time never does.
func reached(now, deadline time.Time) bool { return !deadline.IsZero() && !now.Before(deadline) }

// earlier returns the first of two deadlines, of which either may be the zero time.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || reached(a, b) {
		return b
	}
	return a
}
