package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"ledagent/hw"
	"ledagent/topics"
)

// primaries has the letter of each [Dot.Color].
const primaries = "rgb"

// ParseColor returns "mono" or a colour order in lower case. Empty is "mono".
func ParseColor(color string) (string, error) {
	order := strings.ToLower(strings.TrimSpace(color))
	if order == "" {
		return topics.Mono, nil
	}
	if !slices.Contains([]string{topics.Mono, "rgb", "rbg", "grb", "gbr", "brg", "bgr"}, order) {
		return "", fmt.Errorf("%.40q is not mono or an order of r, g and b, such as grb", color)
	}
	return order, nil
}

// Grid lays fully fitted chips out row by row, with x along the channels and y
// along the scanned lines. With 0 columns they are all in one row.
func Grid(spec hw.Spec, chips, columns int, color string) (Layout, error) {
	color, err := ParseColor(color)
	if err != nil {
		return Layout{}, err
	}
	if columns == 0 {
		columns = chips
	}
	if chips < 1 || columns < 1 || chips%columns != 0 {
		return Layout{}, fmt.Errorf("%d chips do not fill rows of %d", chips, columns)
	}

	across, down := pixelSize(spec, color)
	width, height := spec.Channels/across, len(spec.Scanned)/down
	if width == 0 || height == 0 {
		return Layout{}, fmt.Errorf("%d lines of %d channels hold no pixel", len(spec.Scanned), spec.Channels)
	}

	l := Layout{Width: width, Height: height, Color: color, Chips: 1}
	for row, line := range spec.Scanned[:height*down] {
		for channel := range width * across {
			dot := Dot{X: channel / across, Y: row / down, Line: line, Channel: channel, Scale: fullScale}
			if color != topics.Mono {
				place := channel%across + row%down // one of the two is always 0
				dot.Color = strings.IndexByte(primaries, color[place])
			}
			l.Dots = append(l.Dots, dot)
		}
	}
	return l.Tiled(chips, columns), nil
}

// pixelSize returns how many channels wide and how many lines high one pixel is.
func pixelSize(spec hw.Spec, color string) (across, down int) {
	switch {
	case color == topics.Mono:
		return 1, 1
	case spec.ColorAcrossChannels:
		return len(primaries), 1
	default:
		return 1, len(primaries)
	}
}

// Tiled repeats the layout of one chip for several, which stand in rows of so many
// columns. With 0 columns they are all in one row.
func (l Layout) Tiled(chips, columns int) Layout {
	columns = cmp.Or(columns, chips)
	tiled := Layout{Width: columns * l.Width, Height: chips / columns * l.Height, Color: l.Color, Chips: chips}
	for chip := range chips {
		column, row := chip%columns, chip/columns
		for _, dot := range l.Dots {
			dot.X += column * l.Width
			dot.Y += row * l.Height
			dot.Chip = chip
			tiled.Dots = append(tiled.Dots, dot)
		}
	}
	return tiled
}
