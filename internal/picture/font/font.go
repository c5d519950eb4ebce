// Package font sets text in bitmap fonts small enough for an LED panel.
//
// The fonts 4x6, 5x7, 5x8 and 6x12 are the X11 misc-fixed fonts, here spaced
// proportionally. The font 4x4, and the glyphs in the .txt files that replace
// hard-to-read ones, were drawn for this project. Chinese, Japanese and Korean
// come from Galmuri and Fusion Pixel, and are loaded as they are needed. The
// credits are in the folder licenses.
package font

import (
	"math/bits"
	"slices"
	"sync"
)

// Face is a font.
type Face struct {
	Name string
	// Height includes the room for accents and descenders.
	Height int
	// CapTop is the first row of a capital or digit, and CapHeight its rows.
	CapTop, CapHeight int
	// DigitWidth is the width of the widest digit.
	DigitWidth int

	// mostRows is set for a font that is only for where better ones do not fit.
	mostRows int

	space int // Empty columns that a space adds.
	// square is the rows of ideographs and emoji, which start at squareTop. Zero is none.
	square, squareTop int
	glyphs            map[rune]Line
	// roomier is the same letters with larger squares, for a panel that has the rows.
	roomier *Face
	drop    int // Rows by which its letters lie lower than in glyphs.
}

// Faces returns every font, smallest first.
func Faces() []*Face { return faces() }

var faces = sync.OnceValue(func() []*Face {
	small := load("4x6")
	return []*Face{
		Face{Name: "4x4", Height: 4, CapHeight: 4, DigitWidth: 3, mostRows: 5, space: 2, glyphs: load("4x4")}.orWithSquare(7, 2),
		{Name: "4x5", Height: 5, CapHeight: 5, DigitWidth: 3, mostRows: 5, space: 2, glyphs: capitals(small)},
		Face{Name: "4x6", Height: 6, CapHeight: 5, DigitWidth: 3, space: 2, glyphs: small}.orWithSquare(7, 1),
		{Name: "5x7", Height: 7, CapHeight: 6, DigitWidth: 3, mostRows: 7, space: 2, square: 7, glyphs: keepAccents(load("5x7"))},
		Face{Name: "5x8", Height: 8, CapTop: 1, CapHeight: 6, DigitWidth: 4, space: 2, square: 7, glyphs: load("5x8")}.orWithSquare(9, 1),
		{Name: "6x12", Height: 12, CapTop: 3, CapHeight: 7, DigitWidth: 5, space: 3, square: 11, squareTop: 1, glyphs: load("6x12")},
	}
})

// orWithSquare gives a font its roomier form.
func (f Face) orWithSquare(rows, drop int) *Face {
	roomier := f
	roomier.Height, roomier.CapTop, roomier.square, roomier.drop = rows, f.CapTop+drop, rows, drop
	f.roomier = &roomier
	return &f
}

// Suits reports whether the font is one to choose from for that many rows. The
// smallest also has to serve for fewer than it needs.
func (f *Face) Suits(rows int) bool {
	return f.Height <= max(rows, Faces()[0].Height) && !f.Outgrown(rows)
}

// Outgrown reports whether a better font takes this one's place on that many rows.
func (f *Face) Outgrown(rows int) bool { return f.mostRows > 0 && rows > f.mostRows }

// Has reports whether the font has a glyph of its own for r.
func (f *Face) Has(r rune) bool { return f.glyphs[r] != nil }

// glyph returns the font's own glyph for r, which must not be changed, or nil.
func (f *Face) glyph(r rune) Line {
	if f.drop == 0 {
		return f.glyphs[r]
	}
	return f.AppendGlyph(nil, r)
}

// AppendGlyph adds the font's own glyph for r to a line, if it has one.
func (f *Face) AppendGlyph(line Line, r rune) Line {
	for _, column := range f.glyphs[r] {
		line = append(line, column<<f.drop)
	}
	return line
}

// Line is a glyph or a run of them, as columns with the top row in the lowest bit.
type Line []uint16

// Rows returns the first row of a line that has ink, and the one after the last.
func (l Line) Rows() (top, bottom int) {
	var all uint16
	for _, column := range l {
		all |= column
	}
	return bits.TrailingZeros16(all), bits.Len16(all)
}

// lowered returns a copy that lies lower, or for negative rows higher.
func (l Line) lowered(rows int) Line {
	l = slices.Clone(l)
	for x := range l {
		l[x] = l[x] << max(rows, 0) >> max(-rows, 0)
	}
	return l
}

// cut returns a copy of the first rows.
func (l Line) cut(rows int) Line {
	l = slices.Clone(l)
	for x := range l {
		l[x] &= 1<<rows - 1
	}
	return l
}
