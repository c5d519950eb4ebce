package picture

import (
	"math"
	"slices"
)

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

// Chart is a bar for each value. If there are more values than columns, it shows the last.
type Chart struct {
	Values []float64
	// Min and Max are the ends of the scale. They are nil for zero or the
	// lowest value shown, and for the highest.
	Min, Max *float64
	// Area is nil for the whole panel.
	Area *Box
	Ink  Pixel
}

func (ch Chart) draw(c *Canvas) {
	area := Box{W: int64(c.Width), H: int64(c.Height)}
	if ch.Area != nil {
		area = *ch.Area
	}
	n := min(int64(len(ch.Values)), area.W)
	if n == 0 {
		return
	}
	values := ch.Values[int64(len(ch.Values))-n:]
	lo, hi := min(slices.Min(values), 0), slices.Max(values)
	if ch.Min != nil {
		lo = *ch.Min
	}
	if ch.Max != nil {
		hi = *ch.Max
	}
	pitch := area.W / n
	width := pitch
	if pitch > 2 {
		width-- // There is room for a gap.
	}
	for i, value := range values {
		if value > lo {
			height := barLength((value-lo)/max(hi-lo, 0), area.H)
			c.fillBox(Box{area.X + int64(i)*pitch, area.Y + area.H - height, width, height}, ch.Ink)
		}
	}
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
