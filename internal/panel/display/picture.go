package display

import (
	"slices"

	"ledagent/hw"
)

// Picture is what a panel should show.
type Picture struct {
	On bool
	// Brightness is 0 to 255, and fractional during a fade.
	Brightness float64
	// Levels has red, green and blue for each pixel, row by row, or one level for
	// each on a mono panel. Gamma is not applied yet.
	Levels []uint16
	// Slots has each pixel's slot in the chips' breath engine, or 0.
	Slots []uint8
	// Breathing is the program of that engine.
	Breathing hw.Breathing
	// NoBrighter keeps a breathing dot from getting brighter than it would be if
	// it were steady. The engine always rises to full PWM, so the gain alone must
	// then carry the brightness, and is rounded down.
	NoBrighter bool
}

func (p *Picture) equal(other *Picture) bool {
	return p.On == other.On &&
		p.Brightness == other.Brightness &&
		p.Breathing == other.Breathing &&
		p.NoBrighter == other.NoBrighter &&
		slices.Equal(p.Levels, other.Levels) &&
		slices.Equal(p.Slots, other.Slots)
}

// copyFrom makes p a deep copy of other, in p's own buffers.
func (p *Picture) copyFrom(other *Picture) {
	levels, slots := p.Levels, p.Slots
	*p = *other
	p.Levels = slices.Replace(levels, 0, len(levels), other.Levels...)
	p.Slots = slices.Replace(slots, 0, len(slots), other.Slots...)
}
