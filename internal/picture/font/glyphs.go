package font

import (
	"embed"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"ledagent/internal/picture/atlas"
)

//go:generate go run ./gen 4x6 5x7 5x8 6x12
//go:generate go run ./gensquare

var (
	// files holds each font's generated glyphs as .bin, and its drawn ones as .txt.
	//
	//go:embed *.bin *.txt
	files embed.FS

	//go:embed square7.atlas
	square7 []byte
	//go:embed square9.atlas
	square9 []byte
	//go:embed square11.atlas
	square11 []byte
)

// squares are the fonts of Chinese, Japanese and Korean, largest first.
var squares = []struct {
	rows   int
	lookUp func(string) []byte
}{{11, atlas.Embedded(square11)}, {9, atlas.Embedded(square9)}, {7, atlas.Embedded(square7)}}

// isSquare reports whether r is in the part of Unicode that those fonts draw on.
func isSquare(r rune) bool { return r >= '、' && r <= '힣' }

// square returns the largest glyph for r that has at most that many rows, centred in them, or nil.
func square(r rune, rows int) (glyph Line) {
	for _, font := range squares {
		if font.rows > rows || glyph != nil {
			continue
		}
		for packed := font.lookUp(string(r)); len(packed) > 0; {
			column, size := binary.Uvarint(packed)
			glyph, packed = append(glyph, uint16(column)<<((rows-font.rows)/2)), packed[size:]
		}
	}
	return glyph
}

// load reads the generator's glyphs, and then drawn ones in their place.
func load(name string) map[rune]Line {
	packed, _ := files.ReadFile(name + ".bin") // A font may be all drawn.
	const usualSize = 11                       // Of a packed glyph.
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
	loadArt(glyphs, name)
	return glyphs
}

func loadArt(glyphs map[rune]Line, name string) {
	art, _ := files.ReadFile(name + ".txt") // A font may need none.
	for block := range strings.SplitSeq(string(art), "\n\n") {
		readArt(glyphs, block)
	}
}

// keepAccents gives the small letter to each capital that has no room for its accent.
func keepAccents(glyphs map[rune]Line) map[rune]Line {
	for r, glyph := range glyphs {
		base, _ := utf8.DecodeRuneInString(norm.NFD.String(string(r)))
		if small := glyphs[unicode.ToLower(r)]; base != r && small != nil && slices.Equal(glyph, glyphs[base]) {
			glyphs[r] = small
		}
	}
	return glyphs
}

// capitals makes the font 4x5 from 4x6, with neither small letters nor accents.
func capitals(from map[rune]Line) map[rune]Line {
	const rows = 5
	glyphs := map[rune]Line{}
	for r, glyph := range from {
		switch top, bottom := glyph.Rows(); {
		case unicode.IsLower(r) && from[unicode.ToUpper(r)] != nil:
		case unicode.IsLetter(r) && (standIns[r] != "" || !norm.NFD.IsNormalString(string(r))): // An accent would squash it.
		case bottom <= rows:
			glyphs[r] = glyph
		case top > 0:
			glyphs[r] = glyph.lowered(-1)
		case !unicode.IsLetter(r) || unicode.Is(unicode.Hebrew, r):
			if glyph = glyph.cut(rows); glyph[0] != 0 {
				glyphs[r] = glyph
			}
		}
	}
	loadArt(glyphs, "4x5")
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
