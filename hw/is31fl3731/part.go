package is31fl3731

import (
	"ledagent/hw"
	"ledagent/hw/internal/option"
	"ledagent/hw/internal/paged"
)

var (
	deghost     = option.Switch("deghost", "on", true)
	sensorGuard = option.Switch("sensor_guard", "on", false)
)

// Part describes the chip.
func Part() hw.Part {
	return hw.Part{
		Name:         "is31fl3731",
		Wire:         hw.I2C,
		FirstAddress: firstAddress,
		LastAddress:  lastAddress,
		Pins:         []hw.Pin{hw.SDB, hw.INTB},
		RsetOhms:     20_000,
		ThetaJA:      72,
		MinVolts:     2.7,
		MaxVolts:     5.5,
		Options:      append(paged.Options(), deghost.Option(), sensorGuard.Option(), paged.ReadBack.Option()),
		Describe: func(values map[string]string) (hw.Spec, error) {
			_, err := configure(values)
			return hw.Spec{
				Lines:      lines,
				Channels:   channels,
				Scanned:    []int{0, 1, 2, 3, 4, 5, 6, 7, 8},
				FirstPin:   1,
				MaxPWM:     255,
				GainGroups: []float64{1},
				NoGain:     true,
				DotVolts:   64.7, // Formula 2
				Latched:    true,
				NoSync:     true,
				NoScan:     true,
			}, err
		},
		Open:     func(bus hw.Bus, opts hw.Opts) (hw.Device, error) { return New(bus.I2C, opts) },
		Probe:    paged.ProbeFrom(stranger),
		Stranger: stranger,
	}
}

// config holds the parsed options.
type config struct {
	adapter paged.Adapter
	// deghost is the value of regDeghost.
	deghost         byte
	guard, readBack bool
}

func configure(values map[string]string) (config, error) {
	r := option.NewReader(values)
	c := config{adapter: paged.ReadAdapter(r), guard: r.IsOn(sensorGuard), readBack: r.IsOn(paged.ReadBack)}
	if r.IsOn(deghost) {
		c.deghost = deghostOn
	}
	return c, r.Err()
}
