package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxRefusals keeps the answer to a payload of nonsense short.
const maxRefusals = 10

// tuning returns the local values, without the chip's options.
func (raw RawPanel) tuning(r report) (t Tuning) {
	for _, setting := range tunables {
		read(r, setting.key, setting.local(raw), setting.def, func(s string) (struct{}, error) {
			return struct{}{}, setting.set(&t, s)
		})
	}
	return t
}

// Tune returns the local values with remote overrides on top, given by
// lower-case key. An override can tighten a limit, but not loosen it. The error
// is one line that names each key at fault.
func (p Panel) Tune(overrides map[string]string) (Tuning, error) {
	var refusals []string
	refuse := func(key string, err error) { refusals = append(refusals, fmt.Sprintf("%s: %v", key, err)) }

	t := p.Tuning
	t.Groups = slices.Clone(t.Groups)
	options := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		if len(refusals) >= maxRefusals {
			break
		}
		setting, isTunable := findTunable(key)
		if err := p.CheckKey(key); err != nil {
			refusals = append(refusals, err.Error())
		} else if !isTunable {
			options[key] = overrides[key]
		} else if tuned, err := p.override(t, setting, overrides[key]); err != nil {
			refuse(key, err)
		} else {
			t = tuned
		}
	}
	t.Options, _ = applyOptions(p.Part, p.Tuning.Options, options, refuse)
	if len(refusals) > 0 {
		return Tuning{}, errors.New(strings.Join(refusals, "; "))
	}
	return t, nil
}

func (p Panel) override(t Tuning, setting tunable, value string) (Tuning, error) {
	if err := setting.set(&t, value); err != nil {
		return Tuning{}, err
	}
	if local := p.Tuning.MaxCurrentMA; local > 0 && (t.MaxCurrentMA == 0 || t.MaxCurrentMA > local) {
		return Tuning{}, fmt.Errorf("cannot go above the local limit of %.10g mA", local)
	}
	if local := p.Tuning.MaxTempC; t.MaxTempC > local {
		return Tuning{}, fmt.Errorf("cannot go above the local limit of %g °C", local)
	}
	return t, nil
}

func findTunable(key string) (tunable, bool) {
	i := slices.IndexFunc(tunables, func(t tunable) bool { return t.key == key })
	if i < 0 {
		return tunable{}, false
	}
	return tunables[i], true
}

// CheckKey says why a key cannot be changed over MQTT, or returns nil.
func (p Panel) CheckKey(key string) error {
	option, err := findOption(p.Part, key)
	if _, ok := findTunable(key); ok || option.Remote {
		return nil
	}
	isKey := func(known string) bool { return strings.ToLower(known) == key }
	switch {
	case err != nil && slices.Contains(optionKeys(), key):
		return fmt.Errorf("%s: %w", key, err)
	case slices.ContainsFunc(panelKeys(), isKey):
		return fmt.Errorf("%s: can only be set locally, with %s", key, Variable(p.Name, key))
	case slices.ContainsFunc(agentKeys(), isKey):
		return fmt.Errorf("%s: can only be set locally, with %s", key, variable(envPrefix, key))
	}
	remote := slices.Sorted(maps.Keys(p.Config(p.Tuning)))
	return fmt.Errorf("%.40q: no such setting; the nearest is %s", key, nearest(strings.ToLower(key), remote))
}

// Config returns the settings that can be changed over MQTT, as the panel
// publishes them. [Panel.Tune] takes each value back, spelled as a string.
func (p Panel) Config(t Tuning) map[string]any {
	config := map[string]any{}
	for _, setting := range tunables {
		config[setting.key] = setting.show(t)
	}
	for _, option := range p.Part.Options {
		if option.Remote {
			config[option.Key] = t.Options[option.Key]
		}
	}
	return config
}
