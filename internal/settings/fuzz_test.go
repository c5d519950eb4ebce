package settings

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"ledagent/hw/parts"
)

// FuzzCheck gives one setting any value. Those that name a file are left out.
func FuzzCheck(f *testing.F) {
	seeds := []string{"0x50,0x51", "2x2", "3,3 V", "20k", "1h30m", "mqtts://a:b@c:1", "sim:a", "a/b", "32MHz", "100,80,60"}
	for setting := range uint8(80) {
		f.Add(setting, setting, seeds[int(setting)%len(seeds)])
	}
	f.Fuzz(func(t *testing.T, chip, setting uint8, value string) {
		part := parts.All()[int(chip)%len(parts.All())]
		raw := Raw{Panels: []RawPanel{{Name: "sign", Chip: part.Name, Options: map[string]string{}}}}
		var setters []func(string)
		for _, group := range []any{&raw, &raw.Panels[0]} {
			for field, v := range reflect.ValueOf(group).Elem().Fields() {
				if v.Kind() == reflect.String && field.Name != "Map" && !strings.HasSuffix(field.Name, "File") {
					setters = append(setters, v.SetString)
				}
			}
		}
		for _, option := range part.Options {
			setters = append(setters, func(s string) { raw.Panels[0].Options[option.Key] = s })
		}
		setters[int(setting)%len(setters)](value)

		s, _, err := raw.Check()
		if err != nil {
			if !strings.HasPrefix(err.Error(), "LEDAGENT_") {
				t.Errorf("the error names no variable: %v", err)
			}
			return
		}
		p := s.Panels[0]
		worst := p.Circuit.JunctionC(p.Circuit.DotMA(p.Spec.DotVolts), p.Ambient.Celsius)
		if len(p.Layout.Dots) == 0 || !(worst > p.Ambient.Celsius) || math.IsInf(worst, 0) {
			t.Errorf("accepted a panel of %d LEDs, each of which heats it to %g °C", len(p.Layout.Dots), worst)
		}
	})
}
