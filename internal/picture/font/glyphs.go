package font

import (
	"embed"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

//go:generate go run ./gen 4x6 5x7 5x8 6x12

// files holds each font's generated glyphs as .bin, and its drawn ones as .txt.
// A font may lack either file.
//
//go:embed *.bin *.txt
var files embed.FS

// loadGlyphs reads a font's generated glyphs, and then its drawn ones, which take precedence.
func loadGlyphs(name string) map[rune]Line {
	packed, _ := files.ReadFile(name + ".bin") // A missing file has no glyphs.
	glyphs := unpackGlyphs(packed)
	addDrawnGlyphs(glyphs, name)
	return glyphs
}

// unpackGlyphs reads the format that gen writes and describes.
func unpackGlyphs(packed []byte) map[rune]Line {
	const headerSize, columnSize, usualGlyphSize = 3, 2, 11
	glyphs := make(map[rune]Line, len(packed)/usualGlyphSize)
	// All the glyphs are slices of one allocation.
	free := make(Line, len(packed)/columnSize)
	for len(packed) > 0 {
		r := rune(binary.BigEndian.Uint16(packed))
		width := packed[2]
		packed = packed[headerSize:]

		glyph := free[:width:width]
		free = free[width:]
		for x := range glyph {
			glyph[x] = binary.BigEndian.Uint16(packed)
			packed = packed[columnSize:]
		}
		glyphs[r] = glyph
	}
	return glyphs
}

// addDrawnGlyphs reads a font's .txt file, in which empty lines separate the blocks.
func addDrawnGlyphs(glyphs map[rune]Line, name string) {
	drawings, _ := files.ReadFile(name + ".txt") // A missing file has no glyphs.
	for block := range strings.SplitSeq(string(drawings), "\n\n") {
		addDrawnBlock(glyphs, block)
	}
}

// addDrawnBlock reads glyphs that are drawn side by side with # and dots. The
// line above them names each, with all the characters that share it.
func addDrawnBlock(glyphs map[rune]Line, block string) {
	heading, drawings, _ := strings.Cut(block, "\n")
	var rows [][]string // rows[y][i] is row y of glyph i.
	for row := range strings.Lines(strings.TrimSpace(drawings)) {
		rows = append(rows, strings.Fields(row))
	}
	for i, chars := range strings.Fields(heading) {
		glyph := make(Line, len(rows[0][i]))
		for y, row := range rows {
			for x, dot := range row[i] {
				if dot == '#' {
					glyph[x] |= 1 << y
				}
			}
		}
		for _, r := range chars {
			glyphs[r] = glyph
		}
	}
}

// replaceUnaccentedCapitals finds the accented capitals that a font draws
// without their accent, for lack of rows, and gives them the glyph of the small
// letter, which has it.
func replaceUnaccentedCapitals(glyphs map[rune]Line) {
	for r, glyph := range glyphs {
		base, _ := utf8.DecodeRuneInString(norm.NFD.String(string(r)))
		lostItsAccent := base != r && slices.Equal(glyph, glyphs[base])
		if small := glyphs[unicode.ToLower(r)]; lostItsAccent && small != nil {
			glyphs[r] = small
		}
	}
}

// derive4x5 makes the font 4x5 from the glyphs of 4x6.
func derive4x5(glyphs4x6 map[rune]Line) map[rune]Line {
	glyphs := map[rune]Line{}
	for r, glyph := range glyphs4x6 {
		// Five rows are too few for small letters and accents. Without a glyph,
		// Set falls back to the capital, or to the base letter.
		hasCapital := unicode.IsLower(r) && glyphs4x6[unicode.ToUpper(r)] != nil
		hasAccent := unicode.IsLetter(r) && (substitutes[r] != "" || !norm.NFD.IsNormalString(string(r)))
		if hasCapital || hasAccent {
			continue
		}
		if fitted := fitIntoFiveRows(r, glyph); fitted != nil {
			glyphs[r] = fitted
		}
	}
	addDrawnGlyphs(glyphs, "4x5")
	return glyphs
}

// fitIntoFiveRows returns a glyph of 4x6 without its sixth row, or nil if it cannot do without.
func fitIntoFiveRows(r rune, glyph Line) Line {
	const rows = 5
	top, bottom := glyph.Rows()
	switch {
	case bottom <= rows:
		return glyph
	case top > 0:
		return glyph.shiftedUp(1)
	case unicode.IsLetter(r) && !unicode.Is(unicode.Hebrew, r):
		return nil // Without its tail it might be taken for another letter.
	}
	cropped := glyph.cropped(rows)
	if cropped[0] == 0 {
		return nil // Every glyph must have ink in its first column.
	}
	return cropped
}
