package is31fl373x

import (
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/option"
	"ledagent/hw/internal/paged"
)

// Model is one of the parts.
type Model int

// The parts.
const (
	IS31FL3733 Model = iota
	IS31FL3733A
	IS31FL3736A
	IS31FL3736
)

const lines = 12

// The de-ghost resistors by code (Tables 19 and 20).
var (
	pullsPlain = []string{"none", "0.5k", "1k", "2k", "4k", "8k", "16k", "32k"}
	pullUpsA   = []string{"none", "", "", "3k", "4k", "8k", "16k", "32k"}
	pullDownsA = []string{"none", "0.5k", "", "3k", "4k", "8k", "16k", "32k"}
)

var models = [...]struct {
	name               string
	channels           int
	thetaJA            float64
	hasPFS             bool // the bit that selects the PWM frequency (Table 13)
	pullUps, pullDowns []string
}{
	IS31FL3733:  {"is31fl3733", 16, 30, false, pullsPlain, pullsPlain},
	IS31FL3733A: {"is31fl3733a", 16, 39, true, pullUpsA, pullDownsA},
	IS31FL3736A: {"is31fl3736a", 8, 31, true, pullUpsA, pullDownsA},
	IS31FL3736:  {"is31fl3736", 8, 24.96, false, pullsPlain, pullsPlain},
}

var (
	pwmFrequency = option.Choice{Key: "pwm_frequency", Default: "7.4kHz", Remote: true, Labels: []string{"7.4kHz", "25kHz"}}
	eepromGuard  = option.Switch("eeprom_guard", "on", false)
)

// pullUp and pullDown are the options for the de-ghost resistors. They default
// to 32 kΩ, since dark LEDs glow with the chip's own default of none.
func (m Model) pullUp() option.Choice {
	return option.Choice{Key: "sw_pull_up", Default: "32k", Remote: true, Labels: models[m].pullUps}
}

func (m Model) pullDown() option.Choice {
	return option.Choice{Key: "cs_pull_down", Default: "32k", Remote: true, Labels: models[m].pullDowns}
}

// Part describes the model.
func (m Model) Part() hw.Part {
	options := append(paged.Options(), m.pullUp().Option(), m.pullDown().Option(), eepromGuard.Option())
	if models[m].hasPFS {
		options = append(options, pwmFrequency.Option())
	}
	return hw.Part{
		Name:         models[m].name,
		Wire:         hw.I2C,
		FirstAddress: firstAddress,
		LastAddress:  lastAddress,
		Pins:         []hw.Pin{hw.SDB, hw.INTB, hw.IICRST},
		RsetOhms:     20_000,
		ThetaJA:      models[m].thetaJA,
		MinVolts:     2.7,
		MaxVolts:     5.5,
		Options:      options,
		Describe: func(values map[string]string) (hw.Spec, error) {
			c, err := m.configure(values)
			return c.spec, err
		},
		Open:     func(bus hw.Bus, opts hw.Opts) (hw.Device, error) { return New(bus.I2C, m, opts) },
		Probe:    paged.ProbeFrom(stranger),
		Stranger: stranger,
	}
}

// config holds the parsed options.
type config struct {
	spec           hw.Spec
	fastPWM, guard bool
	// pullUp and pullDown are register codes (Tables 19 and 20).
	pullUp, pullDown byte
	adapter          paged.Adapter
}

func (m Model) configure(values map[string]string) (config, error) {
	r := option.NewReader(values)
	c := config{
		guard:    r.IsOn(eepromGuard),
		pullUp:   byte(r.Code(m.pullUp())),
		pullDown: byte(r.Code(m.pullDown())),
		adapter:  paged.ReadAdapter(r),
	}
	if models[m].hasPFS {
		c.fastPWM = r.Code(pwmFrequency) == 1
	}
	c.spec = hw.Spec{
		Lines:       lines,
		Channels:    models[m].channels,
		Scanned:     []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11},
		FirstPin:    1,
		MaxPWM:      255,
		GainGroups:  []float64{1},
		DotVolts:    840 / 12.75, // Formulas 2 and 3
		ScanShare:   scanGain / 255.0,
		BreathRamps: c.doublings(8),
		BreathHolds: append([]time.Duration{0}, c.doublings(8)...),
		BreathRests: c.doublings(10),
	}
	// The IS31FL3733B's sheet forbids T4 = 0 at the high PWM frequency, so it is
	// avoided on these parts too.
	if !c.fastPWM {
		c.spec.BreathRests = append([]time.Duration{0}, c.spec.BreathRests...)
	}
	return c, r.Err()
}
