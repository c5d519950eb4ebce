// Package health looks after a panel's chips. It decides when they are polled,
// refreshed and scanned for broken LEDs, and keeps what was found. The work on
// the chips themselves is package display's.
//
// At each step the panel calls [Keeper.Poll] (health.go), [Keeper.Scan] (scan.go)
// and [Keeper.EndStep] (faults.go), in that order. recurring.go notices a fault that
// heals but keeps coming back, fallbacks.go logs what a driver has switched off,
// and saved.go has the part that outlasts a restart.
package health

import (
	"time"

	"github.com/rs/zerolog"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	// pollInterval is the usual time between polls.
	pollInterval = time.Second
	// troubledInterval applies while a chip has a fault, to notice its end sooner.
	troubledInterval = 500 * time.Millisecond
	// hurriedInterval applies while the panel waits for the end of a breath.
	hurriedInterval = 100 * time.Millisecond
	// refreshInterval is the time between refreshes. Nine of them cover all
	// registers, so any damage by noise is mended within ten seconds.
	refreshInterval = time.Second
)

// Keeper looks after one display. It is not safe for concurrent use.
type Keeper struct {
	display *display.Display
	log     zerolog.Logger
	layout  layout.Layout

	// pollNow makes the next step poll, however recent the last poll was.
	pollNow   bool
	polledAt  time.Time
	refreshAt time.Time

	// running is the scan under way, and requested one that has not begun yet.
	running, requested *Scan
	// scanBeganAt is when the last scan began, in steady time. Zero makes a
	// periodic scan due at once.
	scanBeganAt time.Time
	// scannedWithoutPins is set if the last scan ran while a GPIO was missing. Its
	// result is doubtful: a chip whose SDB pin is low finds no broken LED.
	scannedWithoutPins bool

	// broken is what the scans found, and scannedAt the date of the last that
	// succeeded, by the system clock.
	broken    []hw.Fault
	scannedAt time.Time
	// glitches has a history for each device.
	glitches  []glitchHistory
	fallbacks fallbackLog
	// troubles is what was wrong with whole chips at the last step.
	troubles []display.Trouble
	// awaitsRecovery is set if a poll could find that one of those has ended.
	awaitsRecovery bool
	// faults is broken and troubles in the form of the topic.
	faults topics.Faults
}

// New returns a keeper whose first step polls the chips.
func New(d *display.Display, log zerolog.Logger) *Keeper {
	return &Keeper{display: d, log: log, pollNow: true, glitches: make([]glitchHistory, d.Devices())}
}

// Alert says that a chip has pulled its interrupt pin. The next step polls.
func (k *Keeper) Alert() { k.pollNow = true }

// Poll polls the chips and refreshes their registers, if that is due, and reports
// whether it did. With hurry set, polls come ten times a second.
func (k *Keeper) Poll(t *schedule.Tick, hurry bool) bool {
	if k.refreshAt.IsZero() {
		k.refreshAt = t.Now.Add(refreshInterval)
	}
	interval := k.interval(hurry)
	refreshDue := t.Reached(k.refreshAt)
	pollDue := k.pollNow || refreshDue || t.Reached(k.polledAt.Add(interval))

	// A refresh always follows a poll, so that nothing is written to a chip that
	// was reset and has not been set up again.
	if pollDue {
		k.display.Poll()
		k.pollNow = false
		k.polledAt = t.Now
	}
	if refreshDue {
		k.display.Refresh()
		k.refreshAt = t.Now.Add(refreshInterval)
	}
	if pollDue {
		k.fallbacks.update(&k.log, k.display.Fallbacks())
	}
	t.WakeAt(k.polledAt.Add(interval))
	t.WakeAt(k.refreshAt)
	return pollDue
}

// interval returns the time between polls.
func (k *Keeper) interval(hurry bool) time.Duration {
	switch {
	case hurry:
		return hurriedInterval
	case k.awaitsRecovery:
		return troubledInterval
	default:
		return pollInterval
	}
}
