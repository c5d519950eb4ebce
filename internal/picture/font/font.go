// Package font sets text in bitmap fonts small enough for an LED panel.
//
// [NewText] splits a string into characters and puts them in visual order
// (text.go, bidi.go). [Face.Set] then turns those into a [Line] of columns
// (set.go, line.go), and builds the Vietnamese letters that a font lacks
// (marks.go). figures.go sets the digits of clocks and countdowns. font.go lists
// the fonts, glyphs.go loads them, and cjk.go looks up Chinese, Japanese and Korean.
//
// The fonts 4x6, 5x7, 5x8 and 6x12 are the X11 misc-fixed fonts, here spaced
// proportionally. The font 4x4, and the glyphs in the .txt files that replace
// hard-to-read ones, were drawn for this project. Chinese, Japanese and Korean
// come from Galmuri and Fusion Pixel, and are loaded as they are needed. The
// credits are in the folder licenses.
package font

import "sync"

// MinRows is the height of the smallest font.
const MinRows = 4

// Face is a font.
type Face struct {
	Name string
	// Height includes the room for accents and descenders.
	Height int
	// CapTop is the first row of a capital or digit, and CapHeight its rows.
	CapTop, CapHeight int
	// DigitWidth is the width of the widest digit.
	DigitWidth int

	glyphs map[rune]Line
	// spaceWidth is the number of empty columns that a space adds.
	spaceWidth int
	// maxRows, unless it is 0, is the tallest area for which the font is chosen
	// automatically. On more rows a better font takes its place.
	maxRows int

	// Ideographs and emoji are square: squareSize rows high, from the row
	// squareTop. A squareSize of 0 means that the font cannot show them.
	squareSize, squareTop int
	// taller, if not nil, is a variant with the same letters and larger squares.
	// It is for a text with ideographs or emoji, on a panel that has the rows.
	taller *Face
	// shiftDown is set in such a variant: the rows by which its letters are moved
	// down, to line up with the squares.
	shiftDown int
}

// Faces returns every font, smallest first.
func Faces() []*Face { return faces() }

var faces = sync.OnceValue(loadFaces)

func loadFaces() []*Face {
	face4x4 := &Face{
		Name: "4x4", Height: MinRows, CapHeight: 4, DigitWidth: 3,
		glyphs: loadGlyphs("4x4"), spaceWidth: 2, maxRows: 5,
	}
	face4x6 := &Face{
		Name: "4x6", Height: 6, CapHeight: 5, DigitWidth: 3,
		glyphs: loadGlyphs("4x6"), spaceWidth: 2,
	}
	face4x5 := &Face{
		Name: "4x5", Height: 5, CapHeight: 5, DigitWidth: 3,
		glyphs: derive4x5(face4x6.glyphs), spaceWidth: 2, maxRows: 5,
	}
	face5x7 := &Face{
		Name: "5x7", Height: 7, CapHeight: 6, DigitWidth: 3,
		glyphs: loadGlyphs("5x7"), spaceWidth: 2, maxRows: 7, squareSize: 7,
	}
	face5x8 := &Face{
		Name: "5x8", Height: 8, CapTop: 1, CapHeight: 6, DigitWidth: 4,
		glyphs: loadGlyphs("5x8"), spaceWidth: 2, squareSize: 7,
	}
	face6x12 := &Face{
		Name: "6x12", Height: 12, CapTop: 3, CapHeight: 7, DigitWidth: 5,
		glyphs: loadGlyphs("6x12"), spaceWidth: 3, squareSize: 11, squareTop: 1,
	}
	replaceUnaccentedCapitals(face5x7.glyphs)
	face4x4.addTallerVariant(7, 2)
	face4x6.addTallerVariant(7, 1)
	face5x8.addTallerVariant(9, 1)
	return []*Face{face4x4, face4x5, face4x6, face5x7, face5x8, face6x12}
}

// addTallerVariant gives the font a variant that has squares of that many rows.
func (f *Face) addTallerVariant(rows, shiftDown int) {
	taller := *f
	taller.Height = rows
	taller.squareSize = rows
	taller.CapTop += shiftDown
	taller.shiftDown = shiftDown
	f.taller = &taller
}

// Suits reports whether the font is one to choose from for that many rows. The
// smallest font also has to serve for fewer rows than it needs.
func (f *Face) Suits(rows int) bool {
	return f.Height <= max(rows, MinRows) && !f.Outgrown(rows)
}

// Outgrown reports whether a better font takes this one's place on that many rows.
func (f *Face) Outgrown(rows int) bool { return f.maxRows > 0 && rows > f.maxRows }

// Has reports whether the font has a glyph of its own for r.
func (f *Face) Has(r rune) bool { return f.glyphs[r] != nil }

// glyph returns the font's own glyph for r, which must not be changed, or nil.
func (f *Face) glyph(r rune) Line {
	if f.shiftDown == 0 {
		return f.glyphs[r]
	}
	return f.AppendGlyph(nil, r)
}

// AppendGlyph adds the font's own glyph for r to a line, if it has one.
func (f *Face) AppendGlyph(line Line, r rune) Line {
	for _, column := range f.glyphs[r] {
		line = append(line, column<<f.shiftDown)
	}
	return line
}
