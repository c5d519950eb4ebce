// Package thermal estimates a panel's power and heat from its current, by the
// datasheets' formulas (circuit.go), and keeps track of the air temperature
// (ambient.go), which may come from a sensor's file (file.go).
package thermal

import "math"

// Circuit holds the facts of a board that the estimate needs.
type Circuit struct {
	// RsetOhms is the chip's current-setting resistor.
	RsetOhms float64
	// SupplyVolts is the voltage that feeds the LEDs.
	SupplyVolts float64
	// LEDVolts is the drop across a whole string with any series resistor.
	LEDVolts float64
	// ThetaJA is the rise of the junction over the air, in °C/W.
	ThetaJA float64
}

// DotMA returns the mean current of one dot at full gain and duty, given the
// chip's hw.Spec.DotVolts.
func (c Circuit) DotMA(dotVolts float64) float64 { return 1000 * dotVolts / c.RsetOhms }

// SupplyW returns the power that a current takes from the supply.
func (c Circuit) SupplyW(mA float64) float64 { return mA / 1000 * c.SupplyVolts }

// DissipationW returns the part of that power that heats the chip.
func (c Circuit) DissipationW(mA float64) float64 {
	return mA / 1000 * (c.SupplyVolts - c.LEDVolts)
}

// JunctionC returns the temperature at which a chip settles under a current.
func (c Circuit) JunctionC(mA, ambientC float64) float64 {
	return ambientC + c.DissipationW(mA)*c.ThetaJA
}

// MaxChipMA returns the highest current that keeps a chip at or below maxC.
func (c Circuit) MaxChipMA(maxC, ambientC float64) float64 {
	risePerMA := c.DissipationW(1) * c.ThetaJA
	return math.Max(0, maxC-ambientC) / risePerMA
}
