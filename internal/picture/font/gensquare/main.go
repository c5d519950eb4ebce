// Gensquare converts Chinese, Japanese and Korean pixel fonts into the atlases
// that package font embeds. Fetch them first, in that package's folder:
//
//	npm install --no-save --prefix . galmuri@2.40.3 \
//	  @fontsource/fusion-pixel-8px-proportional-sc@5.0.1 \
//	  @fontsource/fusion-pixel-{10,12}px-proportional-sc@5.3.0
//
// Each glyph is a varint for each column, with the top row lowest.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"image"
	"log"
	"os"
	"slices"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"ledagent/internal/picture/atlas"
	"ledagent/internal/picture/internal/outline"
)

// perBlock is how many glyphs are compressed together.
const perBlock = 512

func main() {
	dir := flag.String("dir", "node_modules", "folder of the packages")
	flag.Parse()
	for _, rows := range []int{7, 9, 11} {
		if err := generate(*dir, rows); err != nil {
			log.Fatalf("%d rows: %v", rows, err)
		}
	}
}

// generate writes the atlas of the glyphs that have that many rows.
func generate(dir string, rows int) error {
	em := rows + 1 // The fonts count the empty row between two lines.
	galmuri := fmt.Sprintf("%s/galmuri/dist/Galmuri%d.ttf", dir, rows)
	fusionName := fmt.Sprintf("fusion-pixel-%dpx-proportional-sc", em)
	fusion := fmt.Sprintf("%s/@fontsource/%s/files/%s-latin-400-normal.woff", dir, fusionName, fusionName)

	runes := wanted()
	glyphs := map[string][]byte{}
	// Galmuri lacks a third of everyday Simplified Chinese, which Fusion Pixel fills in.
	for _, path := range []string{galmuri, fusion} {
		font, err := outline.Open(path, em)
		if err != nil {
			return err
		}
		addMissing(glyphs, font, runes, rows)
	}
	log.Printf("%d rows: %d of %d characters", rows, len(glyphs), len(runes))
	return os.WriteFile(fmt.Sprintf("square%d.atlas", rows), atlas.Pack(glyphs, perBlock), 0o644)
}

// addMissing draws those of runes that glyphs lacks, if the font has them within that many rows.
func addMissing(glyphs map[string][]byte, font *outline.Font, runes []rune, rows int) {
	const onOrOff = 1 // The highest level.
	// These two fill the font's square, and so show where its top row is.
	squareTop := font.Draw('田', onOrOff).Rect.Union(font.Draw('中', onOrOff).Rect).Min.Y
	for _, r := range runes {
		if glyphs[string(r)] != nil {
			continue
		}
		glyph := font.Draw(r, onOrOff)
		if glyph == nil || glyph.Rect.Dy() > rows {
			continue
		}
		// A glyph that sticks out of the square, below or above, is moved into it.
		top := max(squareTop, glyph.Rect.Max.Y-rows)
		top = min(top, glyph.Rect.Min.Y)
		glyphs[string(r)] = pack(glyph, top)
	}
}

// wanted lists punctuation, kana, Hangul, and the Han of GB 2312, of JIS X 0208
// and of the frequent part of Big5.
func wanted() []rune {
	runes := slices.Concat(
		span(0x3001, 0x301F), // punctuation
		span(0x3041, 0x30FF), // hiragana and katakana
		span(0x3105, 0x318E), // bopomofo, and the letters of Hangul
		span(0xAC00, 0xD7A3), // the syllables of Hangul
		han(simplifiedchinese.GBK, 0xB0, 0xF7, 0xA1),
		han(japanese.EUCJP, 0xB0, 0xF4, 0xA1),
		han(traditionalchinese.Big5, 0xA4, 0xC6, 0x40),
	)
	slices.Sort(runes)
	return slices.Compact(runes)
}

func span(first, last rune) (runes []rune) {
	for r := first; r <= last; r++ {
		runes = append(runes, r)
	}
	return runes
}

// han lists the Han characters in some rows of a two-byte encoding, in which
// the first byte is the row and the second the cell.
func han(enc encoding.Encoding, firstRow, lastRow, firstCell byte) (runes []rune) {
	for row := firstRow; row <= lastRow; row++ {
		for cell := firstCell; cell < 0xFF; cell++ {
			text, _ := enc.NewDecoder().Bytes([]byte{row, cell}) // It replaces what it cannot decode.
			if r := []rune(string(text))[0]; unicode.Is(unicode.Han, r) {
				runes = append(runes, r)
			}
		}
	}
	return runes
}

// pack encodes a glyph, with the row top in the lowest bit.
func pack(glyph *image.Alpha, top int) (packed []byte) {
	for x := glyph.Rect.Min.X; x < glyph.Rect.Max.X; x++ {
		var column uint64
		for y := glyph.Rect.Min.Y; y < glyph.Rect.Max.Y; y++ {
			column |= uint64(glyph.AlphaAt(x, y).A) << (y - top)
		}
		packed = binary.AppendUvarint(packed, column)
	}
	return packed
}
