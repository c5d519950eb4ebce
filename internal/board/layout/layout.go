// Package layout says which dot of which chip shows each pixel.
//
// A layout comes from a plain grid of chips (grid.go) or from a wiring map, a
// CSV file that table.go splits into rows and wiringmap.go checks. orient.go
// rotates and mirrors either kind.
package layout

import "ledagent/hw"

// fullScale is the [Dot.Scale] of an LED without dot correction.
const fullScale = 255

// Layout is the wiring of a panel.
type Layout struct {
	Width, Height int
	// Color is "mono", or the order of a pixel's dots, such as "grb".
	Color string
	// Chips is the number of chips.
	Chips int
	// Dots has an entry for each fitted LED.
	Dots []Dot
}

// Dot is one fitted LED. All its numbers count from 0.
type Dot struct {
	X, Y int
	// Color is 0 for red or mono, 1 for green and 2 for blue.
	Color int
	// Line and Channel are the LED's SW and CS pin on its chip.
	Chip, Line, Channel int
	// Scale is the dot correction, 1 to 255, where 255 is none.
	Scale uint8
}

// Number returns the dot's number on its chip, as package hw counts.
func (d Dot) Number(spec hw.Spec) int { return d.Line*spec.Channels + d.Channel }

// Orientation turns the picture on a panel. The picture is mirrored first, as
// its viewer sees it, and then turned.
type Orientation struct {
	// Rotate is 0, 90, 180 or 270 degrees clockwise.
	Rotate       int
	FlipX, FlipY bool
}
