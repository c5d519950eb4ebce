package font

import (
	_ "embed" // For the atlases.
	"encoding/binary"

	"ledagent/internal/picture/atlas"
)

//go:generate go run ./gensquare

var (
	//go:embed square7.atlas
	square7 []byte
	//go:embed square9.atlas
	square9 []byte
	//go:embed square11.atlas
	square11 []byte
)

// cjkFonts are the fonts of Chinese, Japanese and Korean, largest first.
var cjkFonts = []struct {
	rows   int
	lookUp func(char string) []byte
}{
	{11, atlas.Embedded(square11)},
	{9, atlas.Embedded(square9)},
	{7, atlas.Embedded(square7)},
}

// isCJK reports whether r is in the range that those fonts draw from: from the
// ideographic comma to the last Hangul syllable.
func isCJK(r rune) bool { return r >= '\u3001' && r <= '\uD7A3' }

// cjkGlyph returns the largest glyph for r that has at most that many rows, centred in them, or nil.
func cjkGlyph(r rune, rows int) Line {
	for _, font := range cjkFonts {
		if font.rows > rows {
			continue
		}
		if packed := font.lookUp(string(r)); len(packed) > 0 {
			return unpackCJK(packed).shiftedDown((rows - font.rows) / 2)
		}
	}
	return nil
}

// unpackCJK reads what gensquare writes: a varint for each column.
func unpackCJK(packed []byte) Line {
	var glyph Line
	for len(packed) > 0 {
		column, size := binary.Uvarint(packed)
		glyph = append(glyph, uint16(column))
		packed = packed[size:]
	}
	return glyph
}
