package panel

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/panel/health"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/store"
)

const (
	// offerInterval is the least time between offers of the state to the store, so
	// that a stream does not copy it at every frame. With the time that the store
	// then waits, a change is on disk within two seconds.
	offerInterval = 300 * time.Millisecond
	// diskPoll is how often a result that waits for a write looks whether it has
	// ended, and diskWait how long it waits for a disk that has stalled.
	diskPoll = 5 * time.Millisecond
	diskWait = 2 * time.Second
)

var errDiskStalled = errors.New("the disk does not answer")

// saved is a panel's part of the state file, format version 1. Every later
// release must read it: add fields, and never rename one or change its meaning.
type saved struct {
	sceneSaved
	Settings map[string]string `json:"settings,omitempty"`
	intakeSaved
	healthSaved
	// NeverOnline is set until the agent first gets online with this panel. It is
	// a negative, so that a panel from a release without it counts as having been online.
	NeverOnline bool `json:"never_online,omitempty"`
}

// These aliases let one struct embed three types that are all called Saved.
type (
	sceneSaved  = scene.Saved
	intakeSaved = intake.Saved
	healthSaved = health.Saved
)

// check returns an error if the state is damaged.
func (s *saved) check() error {
	parts := []interface{ Check() error }{&s.sceneSaved, &s.intakeSaved}
	for _, part := range parts {
		if err := part.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Payloads lists the saved commands' payloads, so that the store can keep large
// ones in files of their own.
func (s *saved) Payloads() []store.Payload {
	var payloads []store.Payload
	for _, source := range slices.Concat(s.sceneSaved.Sources(), s.intakeSaved.Sources()) {
		payloads = append(payloads, store.Payload{Data: &source.Payload, File: &source.File})
	}
	return payloads
}

// offer records how the panel was when it last gave its state to the store.
type offer struct {
	// changes is [Panel.changes], and ledgerRevision is the intake's.
	changes, ledgerRevision uint64
	at                      time.Time
	skew                    time.Duration
}

// changes returns a count that grows whenever the saved state may have changed.
func (p *Panel) changes() uint64 { return p.intake.Changes + p.status.Changes }

// save offers the state to the store if it may have changed. The store decides
// when to write.
func (p *Panel) save(t *schedule.Tick) {
	changed := p.changes() != p.offered.changes
	// The saved times are by the system clock, so they are wrong once that is set.
	clockWasSet := (t.Skew - p.offered.skew).Abs() > time.Second
	if changed || clockWasSet {
		due := t.ReachedOrWakeAt(p.offered.at.Add(offerInterval))
		if due {
			p.offerState(t)
			return
		}
	}
	if !changed && p.intake.LedgerRevision != p.offered.ledgerRevision {
		// All that is new is whether the broker retains a command. That must not
		// postpone the write of the command itself.
		p.offered.ledgerRevision = p.intake.LedgerRevision
		p.cfg.Store.AmendPanel(p.Name(), p.currentState(t))
	}
}

// offerState gives the state to the store now.
func (p *Panel) offerState(t *schedule.Tick) {
	p.offered = offer{changes: p.changes(), ledgerRevision: p.intake.LedgerRevision, at: t.Now, skew: t.Skew}
	p.cfg.Store.SetPanel(p.Name(), p.currentState(t))
}

// currentState returns the state as it is saved. The store reads it later and on
// another goroutine, so it shares nothing that the panel changes.
func (p *Panel) currentState(t *schedule.Tick) *saved {
	return &saved{
		sceneSaved:  p.scene.Save(t),
		Settings:    p.overrides,
		intakeSaved: p.intake.Save(),
		healthSaved: p.health.Save(),
		NeverOnline: p.hint.neverOnline,
	}
}

// holdUntilSaved holds a reply back until the state is on disk. If that fails, or
// takes too long, the reply goes out with a warning.
func (p *Panel) holdUntilSaved(reply *intake.Reply) {
	var write *store.Write
	var deadline time.Time
	reply.Ready = func(t *schedule.Tick) bool {
		// The write starts at the end of the step, so that it has all of its changes.
		if write == nil {
			p.offerState(t)
			write = p.cfg.Store.Save()
			deadline = t.Now.Add(diskWait)
		}
		var err error
		select {
		case <-write.Done:
			err = write.Err
		default:
			if !t.Reached(deadline) {
				t.WakeAt(t.Now.Add(diskPoll))
				return false
			}
			err = errDiskStalled
		}
		if err != nil {
			reply.Warning = fmt.Sprintf("it is in force, but not saved yet, so a restart would lose it: %v", err)
		}
		return true
	}
}
