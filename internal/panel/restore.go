package panel

import (
	"errors"
	"maps"
	"slices"

	"ledagent/internal/panel/schedule"
)

// restore puts the saved state in force, or the opening if there is none.
func (p *Panel) restore(t *schedule.Tick) error {
	state, found := p.loadState()
	p.restoreHint(t, state, found)
	p.overrides = p.allowedOverrides(state.Settings)
	if err := p.configure(nil); err != nil {
		return err
	}
	if !found {
		return p.showOpening(t)
	}

	sceneErr := p.scene.Restore(t, state.sceneSaved, p.intake.Revive)
	intakeErr := p.intake.Restore(state.intakeSaved)
	if err := errors.Join(sceneErr, intakeErr); err != nil {
		p.cfg.Log.Warn().Err(err).Msg("dropped what was saved but no longer suits the panel")
	}
	if p.scene.ShowsStillOfOtherFormat() {
		// The panel has another size now, so a retained picture must be taken again.
		p.intake.ForgetContent()
	}
	faults := p.health.Restore(state.healthSaved)
	p.status.RestoreFaults(faults)
	return nil
}

// loadState reads the panel's part of the state file. If that is damaged, the file
// is set aside and the panel starts as new.
func (p *Panel) loadState() (state saved, found bool) {
	found, err := p.cfg.Store.Panel(p.Name(), &state)
	if found && err == nil {
		err = state.check()
	}
	if err != nil {
		p.cfg.Store.SetAside(p.Name(), err)
		return saved{}, false
	}
	return state, found
}

// allowedOverrides returns those saved remote settings that the local settings,
// which may have changed since, still allow.
func (p *Panel) allowedOverrides(overrides map[string]string) map[string]string {
	allowed := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		allowed[key] = overrides[key]
		if _, err := p.cfg.Settings.Tune(allowed); err != nil {
			p.cfg.Log.Warn().Err(err).Msg("dropped a saved remote setting")
			delete(allowed, key)
		}
	}
	return allowed
}

// showOpening carries out the commands of [Config.Opening].
func (p *Panel) showOpening(t *schedule.Tick) error {
	for _, source := range p.cfg.Opening {
		c, err := p.intake.Revive(source, t.Now)
		if err != nil {
			return err
		}
		if _, err := p.scene.Apply(t, c); err != nil {
			return err
		}
	}
	return nil
}
