package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxRefusals keeps the error short when a payload is full of nonsense.
const maxRefusals = 10

// checkTunables reads the local values of the tunables. It leaves out the
// chip's options, which depend on the part.
func (raw RawPanel) checkTunables(r report) Tuning {
	var t Tuning
	for _, setting := range tunables {
		// set stores the value itself, so read has nothing to return.
		store := func(s string) (struct{}, error) { return struct{}{}, setting.set(&t, s) }
		read(r, setting.key, setting.local(raw), setting.defaultValue, store)
	}
	return t
}

// Tune returns the panel's local values with overrides from MQTT applied, which
// are given by lower-case key. An override can tighten a limit, but not loosen
// it. The error is one line that names each key at fault.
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
		if err := p.CheckKey(key); err != nil {
			refusals = append(refusals, err.Error())
			continue
		}
		setting, isTunable := findTunable(key)
		if !isTunable {
			// It is an option of the chip. Those are checked together, below.
			options[key] = overrides[key]
			continue
		}
		tuned, err := p.withOverride(t, setting, overrides[key])
		if err != nil {
			refuse(key, err)
			continue
		}
		t = tuned
	}
	t.Options, _ = applyOptions(p.Part, p.Tuning.Options, options, refuse)
	if len(refusals) > 0 {
		return Tuning{}, errors.New(strings.Join(refusals, "; "))
	}
	return t, nil
}

// withOverride returns t with one setting changed. It refuses to loosen a
// local limit, so that nobody on the broker can overload the hardware.
func (p Panel) withOverride(t Tuning, setting tunable, value string) (Tuning, error) {
	if err := setting.set(&t, value); err != nil {
		return Tuning{}, err
	}
	local := p.Tuning
	if local.MaxCurrentMA > 0 && (t.MaxCurrentMA == 0 || t.MaxCurrentMA > local.MaxCurrentMA) {
		return Tuning{}, fmt.Errorf("cannot go above the local limit of %.10g mA", local.MaxCurrentMA)
	}
	if t.MaxTempC > local.MaxTempC {
		return Tuning{}, fmt.Errorf("cannot go above the local limit of %g °C", local.MaxTempC)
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

// CheckKey returns nil if a lower-case key can be changed over MQTT, and else
// an error that says why not.
func (p Panel) CheckKey(key string) error {
	if _, ok := findTunable(key); ok {
		return nil
	}
	option, optionErr := findOption(p.Part, key)
	if optionErr == nil && option.Remote {
		return nil
	}

	isKey := func(known string) bool { return strings.ToLower(known) == key }
	switch {
	case optionErr != nil && slices.Contains(optionKeys(), key):
		return fmt.Errorf("%s: %w", key, optionErr) // it is an option of another chip
	case slices.ContainsFunc(panelKeys(), isKey):
		return fmt.Errorf("%s: can only be set locally, with %s", key, Variable(p.Name, key))
	case slices.ContainsFunc(agentKeys(), isKey):
		return fmt.Errorf("%s: can only be set locally, with %s", key, variable(envPrefix, key))
	}
	remoteKeys := slices.Sorted(maps.Keys(p.Config(p.Tuning)))
	if meant, ok := likelyMeant(strings.ToLower(key), remoteKeys); ok {
		return fmt.Errorf("%.40q: no such setting; the nearest is %s", key, meant)
	}
	return fmt.Errorf("%.40q: no such setting; those that can be changed are %s", key, strings.Join(remoteKeys, ", "))
}

// Config returns the settings that can be changed over MQTT, as the panel
// publishes them. [Panel.Tune] takes each value back, written as text.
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
