package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"ledagent/hw"
)

func defaultOptions(part hw.Part) map[string]string {
	options := map[string]string{}
	for _, option := range part.Options {
		options[option.Key] = option.Default
	}
	return options
}

func (raw RawPanel) givenOptions() map[string]string {
	given := maps.Clone(raw.Options)
	maps.DeleteFunc(given, func(_, value string) bool { return !isSet(value) })
	return given
}

// findOption returns an option of the part, or says which parts have it.
func findOption(part hw.Part, key string) (hw.Option, error) {
	isIt := func(o hw.Option) bool { return o.Key == key }
	if i := slices.IndexFunc(part.Options, isIt); i >= 0 {
		return part.Options[i], nil
	}
	if others := partsWhere(func(p hw.Part) bool { return slices.ContainsFunc(p.Options, isIt) }); others != "" {
		return hw.Option{}, fmt.Errorf("the %s has no such option; it belongs to %s", part.Name, others)
	}
	return hw.Option{}, errors.New("no chip has such an option")
}

// applyOptions returns base with the changes in their usual spelling, and what
// a chip can then do. It hands each problem to fail.
func applyOptions(part hw.Part, base, changes map[string]string, fail func(key string, err error)) (map[string]string, hw.Spec) {
	options := map[string]string{}
	maps.Copy(options, base)
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		option, err := findOption(part, key)
		if err != nil {
			fail(key, err)
			continue
		}
		value, err := option.Parse(changes[key])
		if err != nil {
			fail(key, err)
			continue
		}
		options[key] = value
	}

	spec, err := part.Describe(options)
	for _, err := range split(err) {
		if blamed, ok := errors.AsType[*hw.OptionError](err); ok {
			fail(blamed.Key, blamed.Err)
		} else {
			fail("chip", err)
		}
	}
	return options, spec
}
