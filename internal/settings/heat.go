package settings

import (
	"fmt"
	"strings"

	"ledagent/hw"
	"ledagent/internal/board/thermal"
)

// maxLogicVolts is the highest supply that the default of 5 V is a fair guess for.
const maxLogicVolts = 5.5

func (raw RawPanel) circuit(r report, part hw.Part) thermal.Circuit {
	before := len(r.problems)
	c := thermal.Circuit{
		SupplyVolts: read(r, "SUPPLY_VOLTS", raw.SupplyVolts, "5", between(part.MinVolts, part.MaxVolts, "v")),
		LEDVolts:    read(r, "LED_VOLTS", raw.LEDVolts, "3.5", between(0, part.MaxVolts, "v")),
	}
	if c.LEDVolts >= c.SupplyVolts && len(r.problems) == before {
		r.failf("LED_VOLTS", "%g V must be below SUPPLY_VOLTS, which is %g V", c.LEDVolts, c.SupplyVolts)
	}
	c.RsetOhms = read(r, "RSET_OHMS", raw.RsetOhms, fmt.Sprint(part.RsetOhms), parseOhms)
	c.ThetaJA = read(r, "THETA_JA", raw.ThetaJA, fmt.Sprint(part.ThetaJA), between(1, 1000, "°c/w", "c/w", "k/w"))
	return c
}

func (raw RawPanel) ambient(r report) Ambient {
	a := Ambient{
		Celsius: read(r, "AMBIENT_C", raw.AmbientC, "25", between(-40, 125, "°c", "c")),
		File:    strings.TrimSpace(raw.AmbientFile),
		Topic:   read(r, "AMBIENT_TOPIC", raw.AmbientTopic, "", parseTopic),
	}
	if a.File != "" && a.Topic != "" {
		r.failf("AMBIENT_TOPIC", "set either this or AMBIENT_FILE")
	}
	return a
}
