package picture

import "math"

// Progress is a bar that fills from the left. It darkens the rest of its
// length, so that it can be drawn over an earlier one.
type Progress struct {
	Percent float64
	// Area is nil for a strip along the bottom of the panel.
	Area *Box
	Ink  Pixel
}

func (p Progress) draw(c *Canvas) {
	const stripsPerPanel = 6 // The default strip is a sixth of the panel's height.
	rows := int64(max(c.Height/stripsPerPanel, 1))
	bar := Box{0, int64(c.Height) - rows, int64(c.Width), rows}
	if p.Area != nil {
		bar = *p.Area
	}
	c.fillBox(bar, Pixel{})
	bar.W = barLength(p.Percent/100, bar.W)
	c.fillBox(bar, p.Ink)
}

// barLength returns how many of a bar's pixels are lit for a fraction from 0
// to 1. Any fraction above zero lights at least one.
func barLength[T int | int64](fraction float64, fullLength T) T {
	if fraction <= 0 {
		return 0
	}
	rounded := T(math.Round(min(fraction, 1) * float64(fullLength)))
	return min(max(rounded, 1), fullLength)
}
