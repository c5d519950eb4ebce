package status

import (
	"slices"
	"time"

	"ledagent/internal/panel/display"
	"ledagent/topics"
)

// hungAfter is far longer than a step takes on any bus that works.
const hungAfter = 30 * time.Second

// Snapshot is how a panel is at one moment.
type Snapshot struct {
	Name      string           `json:"name"`
	Available bool             `json:"available"`
	Info      topics.PanelInfo `json:"info"`
	State     topics.State     `json:"state"`
	Pages     topics.PageList  `json:"pages"`
	Faults    topics.Faults    `json:"faults"`
	Thermal   topics.Thermal   `json:"thermal"`
	// Light is each pixel's share of full current, row by row: one number on a
	// mono panel, else red, green and blue. Emulated chips are read for it.
	Light []float32 `json:"light"`
}

// Counts holds totals since the start.
type Counts struct {
	// Commands counts those received, and Refused those of them that failed.
	Commands, Refused uint64
	// Frames counts the pictures that were sent to the chips.
	Frames uint64
	// BusErrors counts the operations on a bus that failed.
	BusErrors uint64
}

// locked calls f while it holds r.mu.
func (r *Reporter) locked(f func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f()
}

// Painted notes that a picture was sent to the chips.
func (r *Reporter) Painted(d *display.Display) {
	r.heat.stale = true
	r.locked(func() {
		d.Light(r.snapshot.Light)
		r.counts.Frames++
		r.counts.BusErrors = d.Errors()
	})
}

// Stepped notes that the panel is making progress.
func (r *Reporter) Stepped() {
	r.locked(func() { r.steppedAt = time.Now() })
}

// Received counts a command, from any goroutine.
func (r *Reporter) Received() {
	r.locked(func() { r.counts.Commands++ })
}

// Snapshot returns how the panel is, to any goroutine. The caller may change its
// Light, but shares the other slices.
func (r *Reporter) Snapshot() Snapshot {
	r.mu.Lock()
	defer r.mu.Unlock()
	snapshot := r.snapshot
	snapshot.Light = slices.Clone(snapshot.Light)
	return snapshot
}

// Counts returns the totals, to any goroutine.
func (r *Reporter) Counts() Counts {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.counts
}

// Hung tells any goroutine whether the panel has stopped making progress.
func (r *Reporter) Hung() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return time.Since(r.steppedAt) > hungAfter
}
