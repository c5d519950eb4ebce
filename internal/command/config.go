package command

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"ledagent/internal/command/lenient"
)

// Config changes remote settings.
type Config struct {
	// Values holds the settings by lower-case name. Each value is spelled as in an
	// environment variable. Nil returns a setting to its local value.
	Values map[string]*string
}

func (*Config) traits() Traits { return Traits{Sets: Settings} }

// parseConfig reads the payload of config/set. It only converts the values to
// text: the package settings checks the names and the values.
func parseConfig(o *lenient.Object) (*Config, error) {
	if err := o.Err(); err != nil {
		return nil, err
	}
	c := &Config{Values: map[string]*string{}}
	fields := o.Rest()
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if fields[key] == nil {
			c.Values[key] = nil
			continue
		}
		value, err := readSetting(fields[key])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", lenient.Quote(key), err)
		}
		c.Values[key] = &value
	}
	return c, nil
}

// readSetting spells a value as in an environment variable, where a list has commas.
func readSetting(v any) (string, error) {
	if !lenient.IsList(v) {
		return readSettingItem(v)
	}
	items, err := lenient.List(readSettingItem)(v)
	return strings.Join(items, ","), err
}

func readSettingItem(v any) (string, error) {
	// Respell a number, so that the 90.0 of a template is accepted as a whole number.
	if number, ok := v.(json.Number); ok {
		n, err := lenient.Number(-maxNumber, maxNumber)(number)
		return strconv.FormatFloat(n, 'f', -1, 64), err
	}
	s, err := lenient.String(maxTextLength)(v)
	return strings.TrimSpace(s), err
}
