// Gen converts Material Design Icons into the atlas that package icon embeds.
// Fetch them first, in that package's folder:
//
//	npm install --no-save --prefix . @mdi/font@7.4.47
//
// Each icon is drawn on the grid of 24 for which it was designed, and cropped
// to its ink. It is written as its width and its height, and then four pixels
// to a byte, row by row, the first in the lowest bits.
package main

import (
	"flag"
	"fmt"
	"image"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"ledagent/internal/picture/atlas"
	"ledagent/internal/picture/internal/outline"
)

const (
	// grid is the side of the square for which the icons were designed.
	grid = 24
	// maxLevel is the level of a fully covered pixel, which has two bits.
	maxLevel = 3
	// perBlock is how many icons are compressed together.
	perBlock = 128
)

// definition matches an icon's name and code point in the package's style sheet.
var definition = regexp.MustCompile(`"([a-z0-9-]+)": (F[0-9A-F]{4})`)

func main() {
	dir := flag.String("dir", "node_modules/@mdi/font", "folder of the package @mdi/font")
	flag.Parse()
	if err := generate(*dir); err != nil {
		log.Fatal(err)
	}
}

func generate(dir string) error {
	font, err := outline.Open(filepath.Join(dir, "fonts/materialdesignicons-webfont.ttf"), grid)
	if err != nil {
		return err
	}
	names, err := os.ReadFile(filepath.Join(dir, "scss/_variables.scss"))
	if err != nil {
		return err
	}
	icons := map[string][]byte{}
	for _, match := range definition.FindAllStringSubmatch(string(names), -1) {
		code, _ := strconv.ParseInt(match[2], 16, 32) // The pattern admits only hex.
		glyph := font.Draw(rune(code), maxLevel)
		if glyph == nil {
			return fmt.Errorf("the font lacks %s", match[1])
		}
		icons[match[1]] = pack(glyph)
	}
	log.Printf("%d icons", len(icons))
	return os.WriteFile("mdi.atlas", atlas.Pack(icons, perBlock), 0o644)
}

func pack(glyph *image.Alpha) []byte {
	width, height := glyph.Rect.Dx(), glyph.Rect.Dy()
	pixels := make([]byte, (width*height+3)/4)
	for i := range width * height {
		x, y := i%width, i/width
		level := glyph.Pix[y*glyph.Stride+x]
		pixels[i/4] |= level << (i % 4 * 2)
	}
	return append([]byte{byte(width), byte(height)}, pixels...)
}
