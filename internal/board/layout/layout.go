// Package layout says which dot of which chip shows each pixel.
package layout

// Layout is the wiring of a panel.
type Layout struct {
	Width, Height int
	// Color is "mono", or the order of a pixel's dots, such as "grb".
	Color string
	Chips int
	// Dots has an entry for each fitted LED.
	Dots []Dot
}

// Dot is one fitted LED. All its numbers count from 0.
type Dot struct {
	X, Y int
	// Color is 0 for red or mono, 1 for green and 2 for blue.
	Color               int
	Chip, Line, Channel int
	// Scale is the dot correction, 1 to 255, where 255 is none.
	Scale uint8
}

// Orientation turns the picture on a panel. The picture is mirrored first, as
// its viewer sees it, and then turned.
type Orientation struct {
	// Rotate is 0, 90, 180 or 270 degrees clockwise.
	Rotate       int
	FlipX, FlipY bool
}
