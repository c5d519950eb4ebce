// Package health looks after a panel's chips: it says when they are polled,
// refreshed and scanned, and keeps what was found.
package health

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	pollInterval = time.Second
	// troubledInterval notices sooner that all is well again.
	troubledInterval = 500 * time.Millisecond
	hurriedInterval  = 100 * time.Millisecond
	// refreshInterval takes nine steps round all registers within ten seconds.
	refreshInterval = time.Second
)

// Saved is the keeper's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	Broken    []savedFault `json:"broken,omitempty"`
	ScannedAt time.Time    `json:"scanned_at,omitzero"`
}

type savedFault struct {
	Chip  int  `json:"chip"`
	Dot   int  `json:"dot"`
	Short bool `json:"short,omitempty"`
}

// Keeper does the upkeep of one display.
type Keeper struct {
	Display *display.Display
	Log     zerolog.Logger
	// Alerted is to be set when a chip pulls its interrupt pin.
	Alerted bool

	polledAt, refreshAt time.Time
	troubles            []display.Trouble
	layout              layout.Layout
	faults              topics.Faults

	broken    []hw.Fault
	scannedAt time.Time
	// periodicAt is when the last scan began.
	periodicAt time.Time
	// doubtful is set after a scan without a GPIO: with SDB low, it finds nothing.
	doubtful bool
	// scan is the one under way, and next is one that was asked for meanwhile.
	scan, next *Scan
}

// Scan is one test of every LED.
type Scan struct {
	Done bool
	Err  error

	asked bool
}

// Save returns what outlasts a restart.
func (k *Keeper) Save() Saved {
	s := Saved{ScannedAt: k.scannedAt}
	for _, f := range k.broken {
		s.Broken = append(s.Broken, savedFault(f))
	}
	return s
}

// Restore takes that back, and returns the faults that it holds.
func (k *Keeper) Restore(s Saved) topics.Faults {
	for _, f := range s.Broken {
		k.broken = append(k.broken, hw.Fault(f))
	}
	k.scannedAt = s.ScannedAt
	k.listFaults()
	return k.faults
}

// SetLayout says where the LEDs are in the picture.
func (k *Keeper) SetLayout(l layout.Layout) {
	k.layout = l
	k.listFaults()
}

// Poll polls the chips and mends their registers, if that is due, and reports whether it was.
func (k *Keeper) Poll(t *schedule.Tick, hurry bool) bool {
	interval := pollInterval
	if hurry {
		interval = hurriedInterval
	} else if len(k.troubles) > 0 {
		interval = troubledInterval
	}
	if k.refreshAt.IsZero() {
		k.Alerted, k.refreshAt = true, t.Now.Add(refreshInterval)
	}
	refresh := t.ReachedOrWakeAt(k.refreshAt)
	if !refresh && !k.Alerted && !t.ReachedOrWakeAt(k.polledAt.Add(interval)) {
		return false
	}
	// A poll goes first, so that nothing is rewritten on a chip that was reset.
	k.Display.Poll()
	if k.Alerted, k.polledAt = false, t.Now; refresh {
		k.Display.Refresh()
		k.refreshAt = t.Now.Add(refreshInterval)
	}
	t.WakeAt(t.Now.Add(interval))
	return true
}

// RequestScan returns a scan that has not begun yet.
func (k *Keeper) RequestScan() *Scan {
	k.next = cmp.Or(k.next, &Scan{asked: true})
	return k.next
}

// Scan tests one device if a scan is due, and reports whether it did. With an
// interval of 0 it scans only on request.
func (k *Keeper) Scan(t *schedule.Tick, interval time.Duration) bool {
	if k.doubtful && !k.Display.LacksPins() {
		k.doubtful, k.periodicAt = false, time.Time{}
	}
	if k.scan == nil && (k.next != nil || interval > 0 && (k.periodicAt.IsZero() || t.ReachedOrWakeAt(k.periodicAt.Add(interval)))) {
		k.scan, k.next, k.periodicAt = cmp.Or(k.next, &Scan{}), nil, t.Now
		k.Display.RequestScan()
	}
	if !k.Display.ScanDue() {
		return false
	}
	k.scan = cmp.Or(k.scan, &Scan{}) // a device that was down has its turn when it is back
	var err error
	if k.broken, err = k.Display.Scan(k.broken); err == nil && k.Display.AllChipsUp() {
		k.scannedAt = t.Wall(t.Now).UTC().Truncate(time.Second)
	}
	k.scan.Err, k.doubtful = errors.Join(k.scan.Err, err), k.Display.LacksPins()
	return true
}

// Faults ends a step. It returns what is known, or nil in the middle of a scan.
func (k *Keeper) Faults(t *schedule.Tick) *topics.Faults {
	if k.Display.ScanDue() || k.next != nil {
		t.WakeAt(t.Now)
	}
	if k.scan != nil && k.Display.ScanDue() {
		return nil
	}
	troubles := k.Display.Troubles()
	if k.scan != nil || !slices.Equal(troubles, k.troubles) {
		k.troubles = troubles
		k.listFaults()
	}
	if len(troubles) > 0 {
		t.WakeAt(k.polledAt.Add(troubledInterval))
	}
	if scan := k.scan; scan != nil {
		if scan.Done, k.scan = true, nil; scan.Err != nil && !scan.asked {
			k.Log.Warn().Err(scan.Err).Msg("cannot scan for open and shorted LEDs")
		}
	}
	return &k.faults
}

// listFaults puts what is known in the form of the topic.
func (k *Keeper) listFaults() {
	f, spec := &k.faults, k.Display.Spec()
	*f = topics.Faults{Flags: []topics.Flag{}, NoScan: spec.NoScan}
	for _, t := range k.troubles {
		if !slices.Contains(f.Flags, t.Flag) {
			f.Flags = append(f.Flags, t.Flag)
		}
		f.Details = append(f.Details, t.Detail)
	}
	if f.Problem = len(f.Flags) > 0; f.NoScan {
		return
	}
	f.Open, f.Short, f.ScannedAt = []topics.LED{}, []topics.LED{}, k.scannedAt
	broken := make(map[hw.Fault]bool, len(k.broken))
	for _, fault := range k.broken {
		broken[fault] = true
	}
	for _, dot := range k.layout.Dots {
		led := topics.LED{X: dot.X, Y: dot.Y, Chip: dot.Chip, SW: dot.Line + spec.FirstPin, CS: dot.Channel + spec.FirstPin}
		if k.layout.Color != topics.Mono {
			led.Color = "rgb"[dot.Color : dot.Color+1]
		}
		fault := hw.Fault{Chip: dot.Chip, Dot: dot.Line*spec.Channels + dot.Channel}
		if broken[fault] {
			f.Open = append(f.Open, led)
		}
		if fault.Short = true; broken[fault] {
			f.Short = append(f.Short, led)
		}
	}
	slices.SortFunc(f.Open, ByPin)
	slices.SortFunc(f.Short, ByPin)
	f.Problem = f.Problem || len(f.Open)+len(f.Short) > 0
}

// ByPin is the order of the LEDs in the faults.
func ByPin(a, b topics.LED) int { return cmp.Or(a.Chip-b.Chip, a.SW-b.SW, a.CS-b.CS) }
