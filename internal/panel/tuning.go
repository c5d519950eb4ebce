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

// merge returns the overrides and the settings that a config command would give.
func (p *Panel) merge(values map[string]*string) (map[string]string, settings.Tuning, error) {
	overrides := map[string]string{}
	maps.Copy(overrides, p.overrides)
	var errs []error
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if value := values[key]; value != nil {
			overrides[key] = *value
		} else {
			errs = append(errs, p.cfg.Settings.CheckKey(key))
			delete(overrides, key)
		}
	}
	tuning, err := p.cfg.Settings.Tune(overrides)
	return overrides, tuning, errors.Join(append(errs, err)...)
}

func (p *Panel) configure(values map[string]*string) error {
	overrides, tuning, err := p.merge(values)
	if err != nil {
		return err
	}
	if err := p.tune(tuning); err != nil {
		return err
	}
	p.overrides = overrides
	return nil
}

// tune puts settings in force.
func (p *Panel) tune(t settings.Tuning) error {
	if !maps.Equal(t.Options, p.tuning.Options) {
		if err := p.display.SetOptions(t.Options); err != nil {
			return err
		}
	}
	l := p.cfg.Settings.Layout.Oriented(t.Orientation)
	p.tuning = t
	p.layout.Store(&l)
	p.scene.Reshape(picture.Format{Width: l.Width, Height: l.Height, Color: l.Color != topics.Mono})
	p.display.SetLook(l, t.Gamma, t.WhiteBalance)
	p.keeper.SetLayout(l)
	p.intake.SetGroups(t.Groups)

	info := topics.PanelInfo{
		Width: l.Width, Height: l.Height, Color: l.Color,
		Chip: p.cfg.Settings.Part.Name, Chips: l.Chips,
		Groups:   append([]string{}, t.Groups...),
		Effects:  command.Effects(),
		Emulated: p.cfg.Board.Emulated(),
		Board:    p.cfg.Settings.Board.Name, NoScan: p.display.Spec().NoScan,
	}
	p.cfg.Outlet.Describe(info, t.PreviewInterval > 0)
	p.status.Info(info, len(p.scene.Plain()))
	p.status.Publish(topics.StatusConfig, p.cfg.Settings.Config(t))
	return nil
}
