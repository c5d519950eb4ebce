package icon

import (
	_ "embed" // For the drawings.
	"image"
	"image/color"
	"image/draw"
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

// dotLevels are the lit pixels of a drawing. # is bright. * is dimmer, and is for
// a part that carries meaning. + is a shade that may go dark at night, so the
// drawing must be clear without it.
var dotLevels = map[rune]uint8{'#': 0xFF, '*': HalfTone, '+': 0x90}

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
	drawing := drawingFor(name)
	if drawing == "" {
		return drawnAlert(name, size)
	}
	var best *image.Alpha
	for _, mask := range drawings()[drawing] {
		if rows := mask.Rect.Dy(); rows <= size && size <= rows*4/3 {
			best = mask
		}
	}
	return best
}

// drawnAlert serves an icon such as water-alert with the drawing of water and an
// exclamation mark. It returns nil for any other name, or if there is no such drawing.
func drawnAlert(name string, size int) *image.Alpha {
	subject, isAlert := strings.CutSuffix(strings.TrimSuffix(name, "-outline"), "-alert")
	if !isAlert {
		return nil
	}
	plain := drawn(subject, size)
	if plain == nil {
		return nil
	}
	const gapAndMark = 2
	width, height := plain.Rect.Dx()+gapAndMark, plain.Rect.Dy()
	mask := image.NewAlpha(image.Rect(0, 0, width, height))
	draw.Draw(mask, plain.Rect, plain, image.Point{}, draw.Src)
	for y := range height {
		if y != height-2 { // The row between the stroke and its dot.
			mask.SetAlpha(width-1, y, color.Alpha{A: 0xFF})
		}
	}
	return mask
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
