package is31fl3741

import (
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/option"
	"ledagent/hw/internal/paged"
)

// Model is one of the two parts.
type Model int

// The parts.
const (
	IS31FL3741 Model = iota
	IS31FL3741A
)

var (
	// The datasheet contradicts itself on which field of Table 13 is which, so
	// one option sets both. It advises 32 kΩ.
	deghost = option.Choice{
		Key: "deghost", Default: "32k", Remote: true,
		Labels: []string{"none", "0.5k", "1k", "2k", "4k", "8k", "16k", "32k"},
	}
	pwmFrequency = option.Choice{ // Table 15
		Key: "pwm_frequency", Default: "29kHz", Remote: true,
		Labels: []string{0x00: "29kHz", 0x03: "3.6kHz", 0x07: "1.8kHz", 0x0B: "900Hz"},
	}
)

// Part describes the model.
func (m Model) Part() hw.Part {
	name := "is31fl3741"
	options := append(paged.Options(), deghost.Option(), paged.ReadBack.Option())
	if m == IS31FL3741A {
		name = "is31fl3741a"
		options = append(options, pwmFrequency.Option())
	}
	return hw.Part{
		Name:         name,
		Wire:         hw.I2C,
		FirstAddress: firstAddress,
		LastAddress:  lastAddress,
		Pins:         []hw.Pin{hw.SDB, hw.INTB},
		RsetOhms:     10_000,
		RatedOhms:    10_000, // for 38 mA
		ThetaJA:      33.1,
		MinVolts:     2.7,
		MaxVolts:     5.5,
		Options:      options,
		Describe: func(values map[string]string) (hw.Spec, error) {
			c, err := m.configure(values)
			return hw.Spec{
				Lines:               lines,
				Channels:            channels,
				Scanned:             []int{0, 1, 2, 3, 4, 5, 6, 7, 8},
				FirstPin:            1,
				ColorAcrossChannels: true,
				DotCorrection:       true,
				MaxPWM:              255,
				GainGroups:          []float64{1},
				DotVolts:            383 / 10.125, // Formulas 2 and 3
				NoSync:              true,
				NoScan:              !c.readBack,
				ScanShare:           scanGain / 255.0,
			}, err
		},
		Open:     func(bus hw.Bus, opts hw.Opts) (hw.Device, error) { return New(bus.I2C, m, opts) },
		Probe:    paged.ProbeFrom(stranger),
		Stranger: stranger,
	}
}

// config holds the parsed options.
type config struct {
	adapter paged.Adapter
	// pulls and frequency are the values of regPulls and regFrequency.
	pulls, frequency       byte
	hasFrequency, readBack bool
	// cycle is how long the chip takes to scan its lines once.
	cycle time.Duration
}

func (m Model) configure(values map[string]string) (config, error) {
	r := option.NewReader(values)
	resistor := byte(r.Code(deghost))
	c := config{adapter: paged.ReadAdapter(r), pulls: resistor<<4 | resistor, hasFrequency: m == IS31FL3741A}
	c.readBack = r.IsOn(paged.ReadBack)
	if c.hasFrequency {
		c.frequency = byte(r.Code(pwmFrequency))
	}
	// A line lasts one PWM period and an eighth.
	hz, _ := option.Number(pwmFrequency.Labels[c.frequency])
	c.cycle = time.Duration(lines * 1.125 / hz * float64(time.Second))
	return c, r.Err()
}
