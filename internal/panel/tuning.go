package panel

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"time"

	"ledagent/internal/display"
	"ledagent/internal/picture"
	"ledagent/internal/settings"
	"ledagent/internal/thermal"
	"ledagent/topics"
)

// ambientInterval is how often an ambient file is read.
const ambientInterval = 2 * time.Second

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
	if p.screen.canvas == nil || t.Orientation != p.tuning.Orientation {
		p.screen = newScreen(p.cfg.Settings.Layout.Oriented(t.Orientation))
		p.breath.dark = nil
		for _, s := range p.breath.slots {
			s.mask = mask(s.Pixels, p.screen.format)
		}
	}
	p.tuning = t
	p.display.SetLook(p.screen.layout, t.Gamma, t.WhiteBalance)
	p.breath.reconsider()
	p.history.keepGroups(t.Groups)
	p.screen.stale, p.health.stale, p.reported.stateStale = true, true, true
	p.preview.touch(p.clock.now)

	info := topics.PanelInfo{
		Width: p.screen.format.Width, Height: p.screen.format.Height, Color: p.screen.layout.Color,
		Chip: p.cfg.Settings.Part.Name, Chips: p.screen.layout.Chips,
		Groups:   append([]string{}, t.Groups...),
		Effects:  picture.Effects(p.screen.format),
		Emulated: p.cfg.Board.Emulated(),
		Board:    p.cfg.Settings.Board.Name, NoScan: p.display.Spec().NoScan,
	}
	p.view.reshape(info, p.screen.layout, len(p.screen.plain))
	p.cfg.Outlet.Describe(info, t.PreviewInterval > 0)
	p.publish(topics.StatusInfo, info)
	p.publish(topics.StatusConfig, p.cfg.Settings.Config(t))
	return nil
}

// followLimits keeps the limiter up with the settings and the air temperature.
func (p *Panel) followLimits() {
	limits := display.Limits{
		PanelMA: p.tuning.MaxCurrentMA,
		ChipMA:  p.cfg.Settings.Circuit.MaxChipMA(p.tuning.MaxTempC, p.ambient.ForLimit(p.clock.now)),
	}
	if limits.PanelMA == 0 {
		limits.PanelMA = math.Inf(1)
	}
	if limits != p.limits {
		p.limits, p.screen.stale = limits, true
		p.display.SetLimits(limits)
	}
}

func (p *Panel) readAmbient(path string) {
	celsius, err := thermal.ReadFile(path)
	p.inbox.report(reading{celsius: celsius, err: err})
}

// watchAmbient has a goroutine of its own because a 1-Wire sensor takes most of
// a second to read.
func (p *Panel) watchAmbient(ctx context.Context, path string) {
	ticker := time.NewTicker(ambientInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			p.readAmbient(path)
		}
	}
}
