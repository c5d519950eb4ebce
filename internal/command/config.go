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
	// Values holds them by lower-case key, spelled as in the environment. Nil
	// returns a setting to its local value.
	Values map[string]*string
}

func (*Config) traits() Traits { return Traits{Sets: Settings} }

func config(o *lenient.Object) (*Config, error) {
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

// readSetting spells a value as the environment would.
func readSetting(v any) (string, error) {
	if _, isList := v.([]any); !isList {
		return readSettingItem(v)
	}
	items, err := lenient.List(readSettingItem)(v)
	return strings.Join(items, ","), err
}

func readSettingItem(v any) (string, error) {
	if number, ok := v.(json.Number); ok { // A template's 90.0 has to pass for a whole number.
		n, err := lenient.Number(-maxValue, maxValue)(number)
		return strconv.FormatFloat(n, 'f', -1, 64), err
	}
	s, err := lenient.String(maxText)(v)
	return strings.TrimSpace(s), err
}
