package panel

import (
	"errors"
	"maps"
	"slices"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// mergeOverrides returns the overrides and the tuning that the values of a config
// command would give, and changes nothing. A nil value removes its override.
//
// The result is a new map, because the store may still be reading the old one.
func (p *Panel) mergeOverrides(values map[string]*string) (map[string]string, settings.Tuning, error) {
	overrides := map[string]string{}
	maps.Copy(overrides, p.overrides)
	var errs []error
	for _, key := range slices.Sorted(maps.Keys(values)) {
		value := values[key]
		if value == nil {
			// Tune will not see this key, so a misspelt one must be caught here.
			errs = append(errs, p.cfg.Settings.CheckKey(key))
			delete(overrides, key)
			continue
		}
		overrides[key] = *value
	}
	tuning, err := p.cfg.Settings.Tune(overrides)
	errs = append(errs, err)
	return overrides, tuning, errors.Join(errs...)
}

// configure carries out a config command. If any value is bad, none takes effect.
func (p *Panel) configure(values map[string]*string) error {
	overrides, tuning, err := p.mergeOverrides(values)
	if err != nil {
		return err
	}
	if err := p.applyTuning(tuning); err != nil {
		return err
	}
	p.overrides = overrides
	p.describe()
	return nil
}

// applyTuning hands the settings to the parts that they concern.
func (p *Panel) applyTuning(tuning settings.Tuning) error {
	if !maps.Equal(tuning.Options, p.tuning.Options) {
		if err := p.display.SetOptions(tuning.Options); err != nil {
			return err
		}
	}
	p.tuning = tuning
	l := p.cfg.Settings.Layout.Oriented(tuning.Orientation)
	p.layout.Store(&l)
	p.scene.Reshape(picture.Format{Width: l.Width, Height: l.Height, Color: l.Color != topics.Mono})
	p.scene.SetTwelveHourClock(tuning.TwelveHourClock)
	p.display.SetLook(l, tuning.Gamma, tuning.WhiteBalance)
	p.health.SetLayout(l)
	p.intake.SetGroups(tuning.Groups)
	return nil
}

// describe publishes what kind of panel this is, and the settings in force.
func (p *Panel) describe() {
	l := p.layout.Load()
	info := topics.PanelInfo{
		Width:    l.Width,
		Height:   l.Height,
		Color:    l.Color,
		Chip:     p.cfg.Settings.Part.Name,
		Chips:    l.Chips,
		Groups:   append([]string{}, p.tuning.Groups...), // never nil, so that the JSON has a list
		Effects:  command.Effects(),
		Emulated: p.cfg.Board.Emulated(),
		Board:    p.cfg.Settings.Board.Name,
		NoScan:   p.display.Spec().NoScan,
	}
	p.cfg.Outlet.Describe(info, p.tuning.PreviewInterval > 0)
	p.status.Info(info, len(p.scene.BaseLevels()))
	p.status.Publish(topics.StatusConfig, p.cfg.Settings.Config(p.tuning))
}
