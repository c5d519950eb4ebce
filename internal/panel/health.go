package panel

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/hw"
	"ledagent/internal/display"
	"ledagent/topics"
)

const (
	pollInterval = time.Second
	// troubledInterval notices sooner that all is well again.
	troubledInterval = 500 * time.Millisecond
	// refreshInterval takes nine steps round all registers within ten seconds.
	refreshInterval = time.Second
)

// health is what is known of the chips and their LEDs.
type health struct {
	pollAt, polledAt, refreshAt time.Time
	troubles                    []display.Trouble
	// stale is set if the faults may differ from those last published.
	stale bool

	broken    []hw.Fault
	scannedAt time.Time
	// periodicAt is when the last periodic scan began.
	periodicAt time.Time
	scanning   bool
	scanErr    error
	// askers wait for the scan under way, and nextAskers for one after it.
	askers, nextAskers []answer
	requested          bool
}

// upkeep polls the chips and mends their registers.
func (p *Panel) upkeep() {
	h, now := &p.health, p.clock.now
	if h.pollAt.IsZero() {
		h.pollAt, h.refreshAt = now, now.Add(refreshInterval)
	}
	refresh := p.clock.due(h.refreshAt)
	if !refresh && !p.clock.due(h.pollAt) {
		return
	}
	// A poll goes first, so that nothing is rewritten on a chip that was reset.
	failed := p.display.Poll()
	if refresh {
		failed = p.display.Refresh() || failed
		h.refreshAt = now.Add(refreshInterval)
	}
	p.screen.stale = p.screen.stale || failed
	p.advanceBreath()
	p.paint()

	troubles := p.display.Troubles()
	h.stale = h.stale || !slices.Equal(troubles, h.troubles)
	h.polledAt, h.pollAt = now, now.Add(pollInterval)
	if len(troubles) > 0 {
		h.pollAt = now.Add(troubledInterval)
	}
	p.advanceBreath() // which may want the next poll sooner
	p.clock.wake(earlier(h.pollAt, h.refreshAt))
}

func (p *Panel) checkScan() error {
	if p.display.Spec().NoScan {
		return fmt.Errorf("the %s cannot find broken LEDs: it has no open and short detection", p.cfg.Settings.Part.Name)
	}
	return nil
}

func (p *Panel) requestScan(j *job) {
	p.health.requested = true
	if !p.display.Whole() {
		p.expectPending(j)
	}
	if !j.answered {
		j.answered = true
		p.health.nextAskers = append(p.health.nextAskers, answer{name: j.Name, id: j.ID})
	}
}

// periodicScanDue waits, if a scan would flash the panel, until that is on.
func (p *Panel) periodicScanDue() bool {
	if p.tuning.ScanInterval == 0 || p.display.Spec().ScanFlashes && !p.light.on {
		return false
	}
	return p.health.periodicAt.IsZero() || p.clock.due(p.health.periodicAt.Add(p.tuning.ScanInterval))
}

// scan tests one device if a scan is due, and puts the picture back.
func (p *Panel) scan() {
	h := &p.health
	if !h.scanning && (h.requested || p.periodicScanDue()) {
		h.requested, h.periodicAt, h.scanning = false, p.clock.now, true
		h.askers, h.nextAskers = h.nextAskers, nil
		p.display.RequestScan()
	}
	if p.display.ScanDue() {
		broken, err := p.display.Scan(h.broken)
		if err == nil && p.display.Whole() {
			h.scannedAt = p.clock.now.UTC().Truncate(time.Second)
		}
		if !slices.Equal(broken, h.broken) {
			p.saving.touch(p.clock.now)
		}
		h.broken, h.scanErr, h.scanning = broken, errors.Join(h.scanErr, err), true
		p.screen.stale = true
		p.paint()
	}
	if p.display.ScanDue() || h.requested {
		p.clock.wake(p.clock.now)
	}
	if !h.scanning || p.display.ScanDue() {
		return
	}
	if h.scanErr != nil && len(h.askers) == 0 {
		p.cfg.Log.Warn().Err(h.scanErr).Msg("cannot scan for open and shorted LEDs")
	}
	for _, a := range h.askers {
		a.err = h.scanErr
		p.answers = append(p.answers, a)
	}
	h.askers, h.scanErr, h.scanning, h.stale = nil, nil, false, true
}

// faults puts what is known in the form of the topic.
func (p *Panel) faults() topics.Faults {
	h, spec := &p.health, p.display.Spec()
	f := topics.Faults{Flags: []topics.Flag{}, NoScan: spec.NoScan}
	for _, t := range h.troubles {
		if !slices.Contains(f.Flags, t.Flag) {
			f.Flags = append(f.Flags, t.Flag)
		}
		f.Details = append(f.Details, t.Detail)
	}
	if f.Problem = len(f.Flags) > 0; f.NoScan {
		return f
	}
	f.Open, f.Short, f.ScannedAt = []topics.LED{}, []topics.LED{}, h.scannedAt
	broken := make(map[hw.Fault]bool, len(h.broken))
	for _, fault := range h.broken {
		broken[fault] = true
	}
	for _, dot := range p.screen.layout.Dots {
		led := topics.LED{X: dot.X, Y: dot.Y, Chip: dot.Chip, SW: dot.Line + spec.FirstPin, CS: dot.Channel + spec.FirstPin}
		if p.screen.format.Color {
			led.Color = "rgb"[dot.Color : dot.Color+1]
		}
		fault := hw.Fault{Chip: dot.Chip, Dot: p.dotNumber(dot)}
		if broken[fault] {
			f.Open = append(f.Open, led)
		}
		if fault.Short = true; broken[fault] {
			f.Short = append(f.Short, led)
		}
	}
	slices.SortFunc(f.Open, byPin)
	slices.SortFunc(f.Short, byPin)
	f.Problem = f.Problem || len(f.Open)+len(f.Short) > 0
	return f
}

func byPin(a, b topics.LED) int { return cmp.Or(a.Chip-b.Chip, a.SW-b.SW, a.CS-b.CS) }

// worsened reports whether now has a fault that before lacks. An LED is known by
// its pins, which a rotation does not change.
func worsened(before, now topics.Faults) bool {
	anyNew := func(before, now []topics.LED) bool {
		return slices.ContainsFunc(now, func(led topics.LED) bool {
			_, found := slices.BinarySearchFunc(before, led, byPin)
			return !found
		})
	}
	return anyNew(before.Open, now.Open) || anyNew(before.Short, now.Short) ||
		slices.ContainsFunc(now.Flags, func(f topics.Flag) bool { return !slices.Contains(before.Flags, f) })
}
