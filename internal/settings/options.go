package settings

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"ledagent/hw"
)

// defaultOptions returns the default of each of a part's options, by key.
func defaultOptions(part hw.Part) map[string]string {
	options := map[string]string{}
	for _, option := range part.Options {
		options[option.Key] = option.Default
	}
	return options
}

// givenOptions returns the options that the user has set, by key.
func (raw RawPanel) givenOptions() map[string]string {
	given := maps.Clone(raw.Options)
	maps.DeleteFunc(given, func(_, value string) bool { return !isSet(value) })
	return given
}

// findOption returns an option of the part. The error says which other parts have it.
func findOption(part hw.Part, key string) (hw.Option, error) {
	hasKey := func(o hw.Option) bool { return o.Key == key }
	if i := slices.IndexFunc(part.Options, hasKey); i >= 0 {
		return part.Options[i], nil
	}
	others := partNames(func(p hw.Part) bool { return slices.ContainsFunc(p.Options, hasKey) })
	if others == "" {
		return hw.Option{}, errors.New("no chip has such an option")
	}
	return hw.Option{}, fmt.Errorf("the %s has no such option; it belongs to %s", part.Name, others)
}

// applyOptions returns a copy of base with the changes, in their usual spelling,
// and what a chip can do with those options. It calls fail for each problem.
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

	// Each value is valid by itself now. Describe checks that they go together.
	spec, err := part.Describe(options)
	for _, err := range unjoin(err) {
		if optionErr, ok := errors.AsType[*hw.OptionError](err); ok {
			fail(optionErr.Key, optionErr.Err)
		} else {
			fail("chip", err)
		}
	}
	return options, spec
}
