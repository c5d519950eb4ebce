package settings

import (
	"fmt"
	"strings"

	"ledagent/hw"
	"ledagent/internal/board/thermal"
)

// maxLogicVolts is the highest supply of a chip that runs from a logic rail. For
// a chip that takes more, the default of 5 V could understate the heat a lot.
const maxLogicVolts = 5.5

// The ranges of the air temperature in °C, and of the thermal resistance in °C/W.
const (
	minAmbientC, maxAmbientC = -40, 125
	minThetaJA, maxThetaJA   = 1, 1000
)

// checkCircuit reads the electrical values from which current and heat are estimated.
func (raw RawPanel) checkCircuit(r report, part hw.Part) thermal.Circuit {
	problemsBefore := len(r.problems)
	c := thermal.Circuit{
		SupplyVolts: read(r, "SUPPLY_VOLTS", raw.SupplyVolts, "5", between(part.MinVolts, part.MaxVolts, "v")),
		LEDVolts:    read(r, "LED_VOLTS", raw.LEDVolts, "3.5", between(0, part.MaxVolts, "v")),
	}
	// A bad voltage was replaced by its default, which is not worth comparing.
	bothValid := len(r.problems) == problemsBefore
	if bothValid && c.LEDVolts >= c.SupplyVolts {
		r.failf("LED_VOLTS", "%g V must be below SUPPLY_VOLTS, which is %g V", c.LEDVolts, c.SupplyVolts)
	}
	c.RsetOhms = read(r, "RSET_OHMS", raw.RsetOhms, fmt.Sprint(part.RsetOhms), parseOhms)
	c.ThetaJA = read(r, "THETA_JA", raw.ThetaJA, fmt.Sprint(part.ThetaJA), between(minThetaJA, maxThetaJA, "°c/w", "c/w", "k/w"))
	return c
}

// checkAmbient reads where the air temperature comes from.
func (raw RawPanel) checkAmbient(r report) Ambient {
	a := Ambient{
		Celsius: read(r, "AMBIENT_C", raw.AmbientC, "25", between(minAmbientC, maxAmbientC, "°c", "c")),
		File:    strings.TrimSpace(raw.AmbientFile),
		Topic:   read(r, "AMBIENT_TOPIC", raw.AmbientTopic, "", parseTopic),
	}
	if a.File != "" && a.Topic != "" {
		r.failf("AMBIENT_TOPIC", "set either this or AMBIENT_FILE")
	}
	return a
}
