package picture

import "math"

// Chart is a bar for each value. Bars stand on zero, and negative ones hang from
// it. If there are more values than columns, it shows the last.
type Chart struct {
	// Values has NaN for a gap.
	Values []float64
	// Min and Max are the ends of the scale. They are nil for the lowest and the
	// highest value shown, or for zero if that lies beyond them.
	Min, Max *float64
	// FitMin starts the scale at the lowest value shown, in place of Min. All the
	// bars then stand on the bottom row, and the lowest is one pixel high.
	FitMin bool
	// Area is nil for the whole panel.
	Area *Box
	Ink  Pixel
}

func (ch Chart) area(f Format) Box {
	if ch.Area != nil {
		return *ch.Area
	}
	return Box{W: int64(f.Width), H: int64(f.Height)}
}

// LeftOut returns how many values, from the first on, have no column on a panel.
func (ch Chart) LeftOut(f Format) int {
	return int(max(int64(len(ch.Values))-ch.area(f).W, 0))
}

func (ch Chart) draw(c *Canvas) {
	area := ch.area(c.Format)
	values := ch.Values[ch.LeftOut(c.Format):]
	if len(values) == 0 || area.H == 0 {
		return
	}
	pitch := area.W / int64(len(values))
	width := pitch
	if pitch > 2 {
		width-- // There is room for a gap between the bars.
	}

	scale := ch.scale(values, area.H)
	for i, value := range values {
		if math.IsNaN(value) {
			continue
		}
		top, height := scale.bar(value)
		c.fillBox(Box{area.X + int64(i)*pitch, area.Y + top, width, height}, ch.Ink)
	}
}

// scale returns the scale for the values that are shown, on that many rows.
func (ch Chart) scale(values []float64, rows int64) chartScale {
	s := chartScale{rows: rows, fitted: ch.FitMin}
	if ch.FitMin {
		s.low, s.high = math.Inf(1), math.Inf(-1) // Otherwise the scale includes zero.
	}
	for _, value := range values {
		if !math.IsNaN(value) {
			s.low = min(s.low, value)
			s.high = max(s.high, value)
		}
	}
	if ch.Min != nil && !ch.FitMin {
		s.low = *ch.Min
	}
	if ch.Max != nil {
		s.high = *ch.Max
	}
	return s
}

// chartScale maps the values from low to high to a chart's rows. A value beyond
// either end counts as that end.
type chartScale struct {
	low, high float64
	rows      int64
	fitted    bool
}

// bar returns the top row of a value's bar, and its height, which may be 0.
func (s chartScale) bar(value float64) (top, height int64) {
	switch {
	case s.fitted:
		height = 1 + int64(math.Round(s.fraction(value-s.low)*float64(s.rows-1)))
		return s.rows - height, height
	case s.low >= 0: // Zero is at the bottom, or below it.
		height = barLength(s.fraction(value-s.low), s.rows)
		return s.rows - height, height
	case s.high <= 0: // Zero is at the top, or above it.
		return 0, barLength(s.fraction(s.high-value), s.rows)
	}

	above, below := s.rowsAroundZero()
	height = barLength(s.fraction(math.Abs(value)), s.rows)
	if value < 0 {
		return s.rows - below, min(height, below)
	}
	height = min(height, above)
	return above - height, height
}

// fraction returns which part of the scale a distance is, from 0 to 1.
func (s chartScale) fraction(distance float64) float64 {
	switch span := s.high - s.low; {
	case distance <= 0:
		return 0
	case distance >= span: // This also covers a scale that is empty.
		return 1
	default:
		return distance / span
	}
}

// rowsAroundZero divides the rows between the positive and the negative bars,
// for a scale that has both. Each side gets at least one row.
func (s chartScale) rowsAroundZero() (above, below int64) {
	switch {
	case s.rows == 1:
		return 1, 1
	case s.high == -s.low:
		return s.rows / 2, s.rows / 2 // An odd row stays dark between them, as the zero line.
	default:
		above = min(barLength(s.fraction(s.high), s.rows), s.rows-1)
		return above, s.rows - above
	}
}
