package panel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"ledagent/internal/intake"
	"ledagent/internal/scene"
	"ledagent/internal/store"
	"ledagent/internal/tick"
	"ledagent/internal/upkeep"
)

const (
	// offerInterval spares a stream a copy of the state for each frame.
	offerInterval = 300 * time.Millisecond
	diskPoll      = 5 * time.Millisecond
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
	upkeepSaved = upkeep.Saved
)

func (p *Panel) changes() uint64 { return p.intake.Changes + p.status.Changes }

// save offers the state if it may have changed. The store decides when to write.
func (p *Panel) save(t *tick.Tick) {
	if p.changes() != p.offered && (p.offeredAt.IsZero() || t.Due(p.offeredAt.Add(offerInterval))) {
		p.offer(t)
	}
}

func (p *Panel) offer(t *tick.Tick) {
	p.offered, p.offeredAt = p.changes(), t.Now
	p.cfg.Store.SetPanel(p.Name(), saved{p.scene.Save(t), p.overrides, p.intake.Save(), p.keeper.Save()})
}

// onDisk holds a reply back until the state is on disk.
func (p *Panel) onDisk(*intake.Reply) func(*tick.Tick) bool {
	var write *store.Write
	return func(t *tick.Tick) bool {
		if write == nil {
			p.offer(t)
			write = p.cfg.Store.Save()
		}
		select {
		case <-write.Done:
			return true
		default:
			t.Wake(t.Now.Add(diskPoll))
			return false
		}
	}
}

// restore brings back the saved state. If that is damaged, the file is set
// aside and the panel starts as new.
func (p *Panel) restore(t *tick.Tick) error {
	var s saved
	found, damage := p.cfg.Store.Panel(p.Name(), &s)
	if found && damage == nil {
		damage = cmp.Or(s.sceneSaved.Check(), s.intakeSaved.Check())
	}
	if damage != nil {
		p.cfg.Store.SetAside(fmt.Errorf("panel %s: %w", p.Name(), damage))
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
	if err := p.configure(nil); err != nil || !found {
		return err
	}
	if err := errors.Join(p.scene.Restore(t, s.sceneSaved, p.intake.Revive), p.intake.Restore(s.intakeSaved)); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("dropped what was saved but no longer suits the panel")
	}
	p.status.KnownFaults(p.keeper.Restore(s.upkeepSaved))
	return nil
}
