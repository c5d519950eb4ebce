package picture

import (
	"image"

	"ledagent/internal/picture/font"
)

// reading is what a card's line says at one moment: a text, which includes any
// time of day, and then any countdown.
type reading struct {
	phrase *phrase
	timer  timer
}

func (r reading) layout(area image.Rectangle) lineLayout { return r.phrase.layout(area, r.timer) }

// textBlock is a line, and the caption above it if that is not nil.
type textBlock struct {
	value   reading
	caption *phrase
}

// layout places the block in an area. A single line always fits, since it can
// scroll. For two lines it reports false if:
//
//   - the area lacks the rows, or fewer rows would cost either line a character;
//   - the value would scroll, though it could stand still alone;
//   - both would scroll, or the caption would over a value that is no taller.
//     The eye cannot keep such lines apart.
func (b textBlock) layout(area image.Rectangle) (view, bool) {
	if b.caption == nil {
		return view{line: b.value.layout(area)}, true
	}
	const gapRows = 1
	captionRows := b.captionRows(area.Dy())
	valueRows := area.Dy() - captionRows - gapRows
	if valueRows < captionRows || !b.value.phrase.losesNothing(valueRows, area.Dy()) {
		return view{}, false
	}

	upper, lower := area, area
	upper.Max.Y = area.Min.Y + captionRows
	lower.Min.Y = area.Max.Y - valueRows
	v := view{caption: b.caption.layout(upper, timer{}), line: b.value.layout(lower)}
	if !v.line.scrolls() {
		return v, !v.caption.scrolls() || valueRows > captionRows
	}
	alone := b.value.layout(area)
	return v, alone.scrolls() && !v.caption.scrolls()
}

// captionRows returns how many of an area's rows the caption takes: a third, or
// more if its font or its script needs them.
func (b textBlock) captionRows(areaRows int) int {
	rows := max(areaRows/3, font.MinRows)
	for rows < areaRows && !b.caption.losesNothing(rows, areaRows) {
		rows++
	}
	return rows
}
