package panel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"ledagent/internal/panel/health"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/store"
)

const (
	// offerInterval spares a stream a copy of the state for each frame.
	offerInterval = 300 * time.Millisecond
	diskPoll      = 5 * time.Millisecond
	// diskWait is how long a result waits for a disk that has stalled.
	diskWait = 2 * time.Second
)

// saved is a panel's part of the state file, format version 1. Every later
// release must read it: add fields, and never rename one or change its meaning.
type saved struct {
	sceneSaved
	Settings map[string]string `json:"settings,omitempty"`
	intakeSaved
	upkeepSaved
}

type (
	sceneSaved  = scene.Saved
	intakeSaved = intake.Saved
	upkeepSaved = health.Saved
)

// Payloads lets the store keep large ones apart.
func (s *saved) Payloads() (payloads []store.Payload) {
	for _, source := range append(s.sceneSaved.Sources(), s.intakeSaved.Sources()...) {
		payloads = append(payloads, store.Payload{Data: &source.Payload, File: &source.File})
	}
	return payloads
}

func (p *Panel) changes() uint64 { return p.intake.Changes + p.status.Changes }

// save offers the state if it may have changed. The store decides when to write.
func (p *Panel) save(t *schedule.Tick) {
	clockSet := (t.Skew - p.offeredAt.Skew).Abs() > time.Second // the file's times are by that clock
	if (clockSet || p.changes() != p.offered) && t.ReachedOrWakeAt(p.offeredAt.Now.Add(offerInterval)) {
		p.offer(t)
	} else if p.changes() == p.offered && p.intake.Checks != p.checks {
		p.cfg.Store.AmendPanel(p.Name(), p.saved(t))
	}
}

func (p *Panel) offer(t *schedule.Tick) {
	p.offered, p.offeredAt = p.changes(), *t
	p.cfg.Store.SetPanel(p.Name(), p.saved(t))
}

func (p *Panel) saved(t *schedule.Tick) *saved {
	p.checks = p.intake.Checks
	return &saved{p.scene.Save(t), p.overrides, p.intake.Save(), p.keeper.Save()}
}

// onDisk holds a reply back until the state is on disk, or warns that it is not.
func (p *Panel) onDisk(r *intake.Reply) func(*schedule.Tick) bool {
	var write *store.Write
	var deadline time.Time
	return func(t *schedule.Tick) bool {
		if write == nil {
			p.offer(t)
			write, deadline = p.cfg.Store.Save(), t.Now.Add(diskWait)
		}
		cause := errors.New("the disk does not answer")
		select {
		case <-write.Done:
			cause = write.Err
		default:
			if t.WakeAt(t.Now.Add(diskPoll)); !t.ReachedOrWakeAt(deadline) {
				return false
			}
		}
		if cause != nil {
			r.Warning = fmt.Sprintf("it is in force, but not saved yet, so a restart would lose it: %v", cause)
		}
		return true
	}
}

// restore brings back the saved state. If that is damaged, the file is set
// aside and the panel starts as new.
func (p *Panel) restore(t *schedule.Tick) error {
	var s saved
	found, damage := p.cfg.Store.Panel(p.Name(), &s)
	if found && damage == nil {
		damage = cmp.Or(s.sceneSaved.Check(), s.intakeSaved.Check())
	}
	if damage != nil {
		p.cfg.Store.SetAside(p.Name(), damage)
		found, s = false, saved{}
	}
	// The local settings may no longer allow a remote one.
	p.overrides = map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(s.Settings)) {
		p.overrides[key] = s.Settings[key]
		if _, err := p.cfg.Settings.Tune(p.overrides); err != nil {
			p.cfg.Log.Warn().Err(err).Msg("dropped a saved remote setting")
			delete(p.overrides, key)
		}
	}
	if err := p.configure(nil); err != nil {
		return err
	}
	if !found {
		return p.open(t)
	}
	if err := errors.Join(p.scene.Restore(t, s.sceneSaved, p.intake.Revive), p.intake.Restore(s.intakeSaved)); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("dropped what was saved but no longer suits the panel")
	}
	if p.scene.Outgrown() {
		p.intake.ForgetContent()
	}
	p.status.KnownFaults(p.keeper.Restore(s.upkeepSaved))
	return nil
}

func (p *Panel) open(t *schedule.Tick) error {
	for _, source := range p.cfg.Opening {
		c, err := p.intake.Revive(source, t.Now)
		if err == nil {
			_, err = p.scene.Apply(t, c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
