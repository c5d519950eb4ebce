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
		addDrawings(all, block)
	}
	return all
})

// dotLevels are the lit pixels of a drawing: # is bright, and + is dim.
var dotLevels = map[rune]uint8{'#': 0xFF, '+': 0x90}

// addDrawings reads a block of icons that are drawn side by side under their names.
func addDrawings(all map[string][]*image.Alpha, block string) {
	lines := strings.Split(strings.TrimSpace(block), "\n")
	names, rows := strings.Fields(lines[0]), lines[1:]
	for i, name := range names {
		var levels []uint8
		width := 0
		for _, row := range rows {
			dots := strings.Fields(row)[i]
			width = len(dots)
			for _, dot := range dots {
				levels = append(levels, dotLevels[dot])
			}
		}
		mask := &image.Alpha{Pix: levels, Stride: width, Rect: image.Rect(0, 0, width, len(rows))}
		all[name] = append(all[name], mask)
	}
}

// drawn returns the largest drawing of an icon that has no more rows than size.
// It returns nil if there is none, or if the outline would be over a third larger.
func drawn(name string, size int) *image.Alpha {
	var best *image.Alpha
	for _, mask := range drawings()[drawingFor(name)] {
		if rows := mask.Rect.Dy(); rows <= size && size <= rows*4/3 {
			best = mask
		}
	}
	return best
}

// drawingFor returns the name of the drawing that serves an icon, or "". It
// tries the icon's name, then that without "-outline", and then without "-variant" too.
func drawingFor(name string) string {
	filled := strings.TrimSuffix(name, "-outline")
	plain := strings.TrimSuffix(filled, "-variant")
	for _, candidate := range [...]string{name, filled, plain} {
		if drawings()[candidate] != nil {
			return candidate
		}
		for _, v := range variants() {
			if matches, _ := path.Match(v.pattern, candidate); matches {
				return v.drawing
			}
		}
	}
	return ""
}

// variant says that the icons whose names match a pattern share a drawing.
type variant struct{ pattern, drawing string }

// variants holds the entries of variants.txt, in their order.
var variants = sync.OnceValue(func() []variant {
	var all []variant
	for line := range strings.Lines(variantList) {
		fields := strings.Fields(line)
		for _, pattern := range fields[1:] {
			all = append(all, variant{pattern: pattern, drawing: fields[0]})
		}
	}
	return all
})
