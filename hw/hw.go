// Package hw says what an LED matrix chip can do, and opens the buses and pins
// that lead to one. The drivers are in its subpackages.
//
// A dot is one LED position of a chip. Dots are numbered line by line:
// line × [Spec.Channels] + channel, all from 0. Gain is a chip's global current
// setting, which scales every dot.
//
// hw.go has [Device], the interface of every driver, and what passes through it.
// part.go has [Part], which describes a type of chip. The other files open I2C
// buses, SPI ports and GPIO pins on Linux.
package hw

import (
	"errors"
	"time"
)

// Device drives one chip, or one cascade of chips. It keeps a shadow copy of
// their registers, and is not safe for concurrent use.
//
// After any error the state of the chips is unknown, and the next call must be
// Connect.
type Device interface {
	// Connect checks that the chips are there and invalidates the shadow copy,
	// so that the next Apply writes everything. Unless [Opts.Keep] is set, the
	// first success also resets them.
	Connect() error

	// Apply brings each chip to its frame, writing only what changed. Dots
	// change under the lower of the old and the new gain, which lets the
	// caller bound the current on the way.
	Apply(frames []Frame) error

	// Poll reads the status of each chip. The result is valid until the next call.
	Poll() ([]Status, error)

	// Refresh rewrites a part of the registers, to repair any that electrical
	// noise has changed. Nine calls cover them all.
	Refresh() error

	// Scan tests every fitted dot, lighting no more than maxLit at a time, each
	// at [Spec.ScanShare]. It leaves the gain at 0; Apply brings the picture back.
	// A chip that cannot scan gives [errors.ErrUnsupported].
	Scan(maxLit int) ([]Fault, error)

	// Halt shuts the chips down. It does nothing unless they are connected.
	Halt() error
}

// FallbackReporter is a [Device] that switches its improvements off, such as
// batched writes, when the chip answers but they keep failing. It tries each one
// again from time to time. Every driver in this module is one.
type FallbackReporter interface {
	// Fallbacks lists the improvements that are off now. It sends nothing.
	Fallbacks() []Fallback
}

// Fallback describes, for a user, an improvement that a driver has switched off.
type Fallback struct {
	// Name names the improvement, such as "de-ghosting".
	Name string
	// Loss says what is lost without it.
	Loss string
}

// ErrReset reports that a chip answers, but has lost its registers.
var ErrReset = errors.New("the chip was reset, most likely by a loss of power")

// Frame is the wanted state of one chip.
type Frame struct {
	// On is false for software shutdown.
	On bool
	// Gain is the global current of each of [Spec.GainGroups].
	Gain [3]uint8
	// PWM is each dot's duty, up to [Spec.MaxPWM].
	PWM []uint16
	// Slots is each dot's breath slot, 1 to 3, or 0. A breathing dot ignores
	// its PWM and rises to full. Nil means that none breathes.
	Slots []uint8
	// Breathing has the timing of those slots.
	Breathing Breathing
	Sync      SyncRole
	// Confirm asks the driver to read back that the chips are still there. It
	// matters only on SPI, which has no acknowledge.
	Confirm bool
}

// SyncRole is a chip's part in a shared scan clock.
type SyncRole uint8

// The roles. Every slave must have its role before the master gets its own.
const (
	SyncNone SyncRole = iota
	SyncMaster
	SyncSlave
)

// Breathing is the program of a chip's breath engine. Its zero value stops the
// engine; any other change starts all slots again.
type Breathing struct {
	Slots [3]Breath
	// Run is any number. Changing it restarts a program that is otherwise the same.
	Run uint
}

// Breath is the timing of one slot.
type Breath struct {
	Rise, Hold, Fall, Rest time.Duration
	// Loops is 1 to 4095, or 0 for no end.
	Loops int
	// Start is the phase in which the first loop begins.
	Start Phase
	// EndOn adds a rest and a rise after the last loop.
	EndOn bool
}

// Phase is a part of a breath.
type Phase uint8

// The phases, in the order in which they run.
const (
	Rise Phase = iota
	Hold
	Fall
	Rest
)

// Status is what one chip says about itself.
type Status struct {
	ThermalShutdown bool
	// ISETShort is set if the current-setting pin is shorted to ground.
	ISETShort bool
	// Overcurrent has a bit for each line.
	Overcurrent uint16
	// Finished has a bit for each breath slot, slot 1 lowest, whose loops
	// ended since the last poll.
	Finished uint8
}

// Fault is a broken LED. Chip is the index within the device.
type Fault struct {
	Chip, Dot int
	// Short is false for an open LED.
	Short bool
}
