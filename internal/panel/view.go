package panel

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ledagent/internal/display"
	"ledagent/internal/layout"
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
	Faults    topics.Faults    `json:"faults"`
	Thermal   topics.Thermal   `json:"thermal"`
	// Light is each pixel's share of full current, row by row: one number on a
	// mono panel, else red, green and blue. Emulated chips are read for it.
	Light []float32 `json:"light"`
}

// Counts holds totals since the start.
type Counts struct {
	Commands, Refused uint64
	// Frames counts the pictures that were sent to the chips.
	Frames, BusErrors uint64
}

// view is the part of a panel that other goroutines may read.
type view struct {
	commands, refused atomic.Uint64

	mu        sync.Mutex
	snapshot  Snapshot
	counts    Counts
	layout    layout.Layout
	steppedAt time.Time
}

func (v *view) update(change func(*Snapshot)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change(&v.snapshot)
}

func (v *view) beat(now time.Time) { v.update(func(*Snapshot) { v.steppedAt = now }) }

func (v *view) reshape(info topics.PanelInfo, l layout.Layout, levels int) {
	v.update(func(s *Snapshot) { s.Info, s.Light, v.layout = info, make([]float32, levels), l })
}

func (v *view) painted(d *display.Display) {
	v.update(func(s *Snapshot) {
		d.Light(s.Light)
		v.counts.Frames++
		v.counts.BusErrors = d.Errors()
	})
}

// Name returns the panel's name.
func (p *Panel) Name() string { return p.cfg.Settings.Name }

// Hung reports whether the panel's goroutine has stopped making progress.
func (p *Panel) Hung() (hung bool) {
	p.view.update(func(*Snapshot) { hung = time.Since(p.view.steppedAt) > hungAfter })
	return hung
}

// Counts returns the panel's totals.
func (p *Panel) Counts() (c Counts) {
	p.view.update(func(*Snapshot) { c = p.view.counts })
	c.Commands, c.Refused = p.view.commands.Load(), p.view.refused.Load()
	return c
}

// Snapshot returns how the panel is. It does not wait for the bus.
func (p *Panel) Snapshot() (s Snapshot) {
	var wiring layout.Layout
	p.view.update(func(current *Snapshot) {
		s, wiring = *current, p.view.layout
		s.Light = slices.Clone(s.Light)
	})
	s.Name = p.Name()
	if !s.Info.Emulated {
		return s
	}
	chips := make([][]float64, wiring.Chips)
	for i, chip := range p.cfg.Board.Emulators {
		chips[i] = chip.Light()
	}
	rated := float64(p.cfg.Settings.Part.MaxGain(p.cfg.Settings.Circuit.RsetOhms)) / 255
	depth := len(s.Light) / (wiring.Width * wiring.Height)
	for _, dot := range wiring.Dots {
		s.Light[(dot.Y*wiring.Width+dot.X)*depth+dot.Color] = float32(chips[dot.Chip][p.dotNumber(dot)] / rated)
	}
	return s
}

func (p *Panel) dotNumber(dot layout.Dot) int {
	return dot.Line*p.cfg.Settings.Spec.Channels + dot.Channel
}
