// Package font sets text in bitmap fonts small enough for an LED panel.
//
// The fonts 4x6, 5x8 and 6x12 are the public-domain X11 misc-fixed fonts,
// maintained by Markus Kuhn, here spaced proportionally. The font 4x4, and
// the glyphs in the .txt files that replace hard-to-read ones, were drawn for
// this project.
package font

import (
	"embed"
	"encoding/binary"
	"strings"
	"sync"
)

//go:generate go run ./gen 4x6 5x8 6x12

// files holds each font's generated glyphs as .bin, and its drawn ones as .txt.
//
//go:embed *.bin *.txt
var files embed.FS

// Face is a font.
type Face struct {
	Name string
	// Height includes the room for accents and descenders.
	Height int
	// CapTop is the first row of a capital or digit, and CapHeight its rows.
	CapTop, CapHeight int
	// DigitWidth is the width of the widest digit.
	DigitWidth int

	space  int // Empty columns that a space adds.
	glyphs map[rune]Line
}

// Line is a glyph or a run of them, as columns with the top row in the lowest bit.
type Line []uint16

// Faces returns every font, smallest first.
func Faces() []*Face { return faces() }

var faces = sync.OnceValue(func() []*Face {
	all := []*Face{
		{Name: "4x4", Height: 4, CapHeight: 4, DigitWidth: 3, space: 2},
		{Name: "4x6", Height: 6, CapHeight: 5, DigitWidth: 3, space: 2},
		{Name: "5x8", Height: 8, CapTop: 1, CapHeight: 6, DigitWidth: 4, space: 2},
		{Name: "6x12", Height: 12, CapTop: 3, CapHeight: 7, DigitWidth: 5, space: 3},
	}
	for _, f := range all {
		f.glyphs = load(f.Name)
	}
	return all
})

// Glyph returns the font's own glyph for r, or nil.
func (f *Face) Glyph(r rune) Line { return f.glyphs[r] }

// load reads the generator's glyphs, and then drawn ones in their place.
func load(name string) map[rune]Line {
	packed, _ := files.ReadFile(name + ".bin") // A font may lack either file.
	art, _ := files.ReadFile(name + ".txt")
	const usualSize = 11 // Of a packed glyph.
	glyphs, columns := make(map[rune]Line, len(packed)/usualSize), make(Line, len(packed)/2)
	for len(packed) > 0 {
		r, width := rune(binary.BigEndian.Uint16(packed)), packed[2]
		glyph := columns[:width:width]
		packed, columns = packed[3:], columns[width:]
		for x := range glyph {
			glyph[x], packed = binary.BigEndian.Uint16(packed), packed[2:]
		}
		glyphs[r] = glyph
	}
	for block := range strings.SplitSeq(string(art), "\n\n") {
		readArt(glyphs, block)
	}
	return glyphs
}

// readArt reads glyphs that are drawn side by side with # and dots. The line
// above them names each, with all the characters that share it.
func readArt(glyphs map[rune]Line, block string) {
	heading, art, _ := strings.Cut(block, "\n")
	var rows [][]string
	for row := range strings.Lines(strings.TrimSpace(art)) {
		rows = append(rows, strings.Fields(row))
	}
	for i, names := range strings.Fields(heading) {
		glyph := make(Line, len(rows[0][i]))
		for y, row := range rows {
			for x, dot := range row[i] {
				if dot == '#' {
					glyph[x] |= 1 << y
				}
			}
		}
		for _, r := range names {
			glyphs[r] = glyph
		}
	}
}
