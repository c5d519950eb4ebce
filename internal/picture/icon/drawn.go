package icon

import (
	_ "embed" // For the drawings.
	"image"
	"path"
	"strings"
	"sync"
)

var (
	//go:embed common.txt
	commonArt string
	//go:embed weather.txt
	weatherArt string
	//go:embed variants.txt
	variantList string
)

// drawings holds each drawn icon's sizes, smallest first.
var drawings = sync.OnceValue(func() map[string][]*image.Alpha {
	all := map[string][]*image.Alpha{}
	for block := range strings.SplitSeq(commonArt+"\n"+weatherArt, "\n\n") {
		readArt(all, block)
	}
	return all
})

// readArt reads icons that are drawn side by side under their names, with # for
// a bright pixel and + for a dim one.
func readArt(all map[string][]*image.Alpha, block string) {
	levels := map[rune]uint8{'#': 0xFF, '+': 0x90}
	lines := strings.Split(strings.TrimSpace(block), "\n")
	for i, name := range strings.Fields(lines[0]) {
		mask := &image.Alpha{}
		for y, line := range lines[1:] {
			row := strings.Fields(line)[i]
			for _, dot := range row {
				mask.Pix = append(mask.Pix, levels[dot])
			}
			mask.Stride, mask.Rect.Max = len(row), image.Pt(len(row), y+1)
		}
		all[name] = append(all[name], mask)
	}
}

// drawn returns the largest drawing of an icon that has no more rows than size,
// unless the outline would be clearly larger.
func drawn(name string, size int) (best *image.Alpha) {
	for _, mask := range drawings()[drawingFor(name)] {
		if rows := mask.Rect.Dy(); rows <= size && size <= rows*4/3 {
			best = mask
		}
	}
	return best
}

// drawingFor returns the name of the drawing that serves an icon, or "".
func drawingFor(name string) string {
	plain := strings.TrimSuffix(name, "-outline")
	for _, name := range [...]string{name, plain, strings.TrimSuffix(plain, "-variant")} {
		if drawings()[name] != nil {
			return name
		}
		for _, v := range variants() {
			if ok, _ := path.Match(v.pattern, name); ok {
				return v.drawing
			}
		}
	}
	return ""
}

type variant struct{ pattern, drawing string }

var variants = sync.OnceValue(func() (all []variant) {
	for line := range strings.Lines(variantList) {
		names := strings.Fields(line)
		for _, pattern := range names[1:] {
			all = append(all, variant{pattern, names[0]})
		}
	}
	return all
})
