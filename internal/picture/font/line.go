package font

import (
	"math/bits"
	"slices"
)

// Line is a glyph or a run of them, as columns with the top row in the lowest bit.
type Line []uint16

// Rows returns the first row of a line that has ink, and the one after the last.
func (l Line) Rows() (top, bottom int) {
	var inkedRows uint16
	for _, column := range l {
		inkedRows |= column
	}
	return bits.TrailingZeros16(inkedRows), bits.Len16(inkedRows)
}

// AppendGap adds empty columns to the line.
func (l Line) AppendGap(columns int) Line {
	for range columns {
		l = append(l, 0)
	}
	return l
}

// shiftedDown returns a copy that lies lower by that many rows.
func (l Line) shiftedDown(rows int) Line {
	l = slices.Clone(l)
	for x := range l {
		l[x] <<= rows
	}
	return l
}

// shiftedUp returns a copy that lies higher by that many rows.
func (l Line) shiftedUp(rows int) Line {
	l = slices.Clone(l)
	for x := range l {
		l[x] >>= rows
	}
	return l
}

// cropped returns a copy of the top rows.
func (l Line) cropped(rows int) Line {
	l = slices.Clone(l)
	for x := range l {
		l[x] &= 1<<rows - 1
	}
	return l
}
