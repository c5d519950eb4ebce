// Package gamma converts the levels of a picture, which follow the eye, to shares
// of an LED's full light, which follow its current.
package gamma

import "math"

// Datasheet is given in place of an exponent to select the datasheets' 64-step table.
const Datasheet = 0

// datasheetTable is Table 22 of the IS31FL373x datasheets.
var datasheetTable = [64]uint8{
	0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22,
	24, 26, 29, 32, 35, 38, 41, 44, 47, 50, 53, 57, 61, 65, 69, 73,
	77, 81, 85, 89, 94, 99, 104, 109, 114, 119, 124, 129, 134, 140, 146, 152,
	158, 164, 170, 176, 182, 188, 195, 202, 209, 216, 223, 230, 237, 244, 251, 255,
}

// Curve holds the share of light for each 8-bit level. The last entry is there
// twice, so that [Curve.At] can always read the entry after a level's own.
type Curve [257]float64

// NewCurve returns the curve for an exponent, or for [Datasheet].
func NewCurve(exponent float64) Curve {
	var c Curve
	for level := 1; level <= 255; level++ {
		if exponent == Datasheet {
			// The table's first step is 0, but only level 0 may be dark.
			c[level] = float64(max(datasheetTable[level/4], 1)) / 255
		} else {
			c[level] = math.Pow(float64(level)/255, exponent)
		}
	}
	c[256] = c[255]
	return c
}

// At returns the share of light, from 0 to 1, for a 16-bit level. It interpolates,
// which is exact to 16 bits and far cheaper than a power for each dot.
func (c *Curve) At(level uint16) float64 {
	const perEntry = math.MaxUint16 / math.MaxUint8
	i, remainder := level/perEntry, level%perEntry
	return c[i] + (c[i+1]-c[i])*float64(remainder)*(1.0/perEntry)
}
