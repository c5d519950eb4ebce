package settings

import (
	"encoding/json"
	"strings"
	"testing"

	"ledagent/hw/parts"
)

// spell returns a configuration as it would come back over MQTT.
func spell(t *testing.T, config map[string]any) map[string]string {
	t.Helper()
	spelled := map[string]string{}
	for key, value := range config {
		data, err := json.Marshal(value)
		if err != nil {
			t.Fatal(err)
		}
		spelled[key] = strings.Trim(string(data), `"`)
	}
	return spelled
}

func TestConfigPayload(t *testing.T) {
	p := mustPanel(t, RawPanel{Chip: "is31fl3733a", Groups: "hall"})
	tuned, err := p.Tune(map[string]string{
		"gamma": "Datasheet", "groups": "", "flip": "XY", "scan_interval": "7d", "preview_interval": "off", "pwm_frequency": "25000",
	})
	if err != nil {
		t.Fatal(err)
	}
	payload, err := json.Marshal(p.Config(tuned))
	same(t, "error", err, nil)
	same(t, "payload", string(payload), `{"clock":"24h","cs_pull_down":"32k","flip":"xy","gamma":"datasheet","groups":[],`+
		`"max_current_ma":null,"max_temp_c":110,"preview_interval":0,"pwm_frequency":"25kHz","rotate":0,`+
		`"scan_interval":604800,"sw_pull_up":"32k","white_balance":[255,255,255]}`)
	same(t, "the local values", []any{p.Tuning.Groups, p.Tuning.Options["pwm_frequency"]}, []any{[]string{"hall"}, "7.4kHz"})
}

func TestTuneTakesItsConfigBack(t *testing.T) {
	for _, part := range parts.All() {
		p := mustPanel(t, RawPanel{Chip: part.Name, Groups: "a,b", MaxCurrentMA: "1000000", PreviewInterval: "100ms", Flip: "x"})
		got, err := p.Tune(spell(t, p.Config(p.Tuning)))
		same(t, "error", err, nil)
		same(t, part.Name, got, p.Tuning)
	}
}

func TestTuneRefusals(t *testing.T) {
	p := mustPanel(t, RawPanel{Chip: "is31fl3749", MaxCurrentMA: "500", MaxTempC: "90"})
	for override, want := range map[string]string{
		"max_current_ma=501":    "max_current_ma: cannot go above the local limit of 500 mA",
		"max_current_ma=none":   "max_current_ma: cannot go above the local limit of 500 mA",
		"max_current_ma=0":      `max_current_ma: "0" is not from 0.1 to 1000000; give milliamperes, or none for no limit`,
		"max_temp_c=90.5":       "max_temp_c: cannot go above the local limit of 90 °C",
		"max_temp_c=NaN":        `max_temp_c: "NaN" is not a number`,
		"gama=2":                `"gama": no such setting; the nearest is gamma`,
		"rset_ohms=100":         "rset_ohms: can only be set locally, with LEDAGENT_PANEL_P_RSET_OHMS",
		"power_saving=off":      "power_saving: can only be set locally, with LEDAGENT_PANEL_P_POWER_SAVING",
		"broker=a":              "broker: can only be set locally, with LEDAGENT_BROKER",
		"pwm_frequency=25kHz":   "pwm_frequency: the is31fl3749 has no such option; it belongs to is31fl3733a, is31fl3736a, is31fl3741a",
		"phase_delay=90":        `phase_delay: "90" is not one of 0, 180`,
		"rotate=45":             `rotate: "45" is not one of 0, 90, 180, 270`,
		"white_balance=1,2":     `white_balance: "1,2" is not three levels from 0 to 255, such as 255,200,180`,
		"scan_interval=0.9":     `scan_interval: "0.9" is not from 1s to 365d, or 0 for never`,
		"clock=ampm":            `clock: "ampm" is not one of 24h, 12h`,
		"preview_interval=99ms": `preview_interval: "99ms" is not from 100ms to 365d, or 0 for never`,
		"groups=a/b":            `groups: "a/b" may have only a-z, 0-9, _ and -; try "a-b"`,
		"groups=" + strings.Join(strings.Split("abcdefghijklmnopqrstuvwxyz0123456", ""), ","): "groups: a panel can be in 32 groups at most",
	} {
		key, value, _ := strings.Cut(override, "=")
		if _, err := p.Tune(map[string]string{key: value}); err == nil || err.Error() != want {
			t.Errorf("%s:\n got %v\nwant %s", override, err, want)
		}
	}
}

func FuzzTune(f *testing.F) {
	p := mustPanel(f, RawPanel{Chip: "is31fl3749", MaxCurrentMA: "500", MaxTempC: "90"})
	for key := range p.Config(p.Tuning) {
		for _, value := range []string{"1,5", "180", "2m", "off", "1 2 3"} {
			f.Add(key, value)
		}
	}
	f.Fuzz(func(t *testing.T, key, value string) {
		tuned, err := p.Tune(map[string]string{key: value})
		if err != nil {
			if len(err.Error()) > 2000 || strings.Contains(err.Error(), "\n") {
				t.Fatalf("not one short line: %v", err)
			}
			return
		}
		if tuned.MaxCurrentMA <= 0 || tuned.MaxCurrentMA > 500 || tuned.MaxTempC > 90 {
			t.Fatalf("a limit was loosened: %+v", tuned)
		}
		again, err := p.Tune(spell(t, p.Config(tuned)))
		same(t, "error", err, nil)
		same(t, "taken back", again, tuned)
	})
}
