package command

import (
	"fmt"
	"slices"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// readPixels reads levels or colours, flat or in rows, or the bytes of a raw frame.
func (p *parser) readPixels(v any) (*picture.Canvas, error) {
	f := p.format
	if _, isBuffer := v.(map[string]any); isBuffer {
		data, err := readBuffer(v)
		if err == nil && f.RawDepth(len(data)) == 0 {
			err = p.wrongSize(fmt.Sprintf("a Buffer of %d bytes", len(data)))
		}
		return rawCanvas([]byte(data), f), err
	}

	items, _ := v.([]any)
	var pixels []picture.Pixel
	var err error
	switch depth := f.RawDepth(len(items)); {
	case len(items) == f.Height && (depth != 1 || isList(items[0], 1)):
		pixels, err = p.readRows(items)
	case depth == 1:
		pixels, err = lenient.List(readPixel)(v)
	case depth > 1:
		data, err := lenient.List(lenient.Level)(v)
		return rawCanvas(data, f), withPackedColorHint(err, v)
	default:
		err = p.wrongSize(lenient.Quote(v))
	}
	c := picture.NewCanvas(f)
	for i, pixel := range pixels {
		c.Pix[i] = f.Tone(pixel)
	}
	return c, withPackedColorHint(err, v)
}

func (p *parser) readRows(items []any) ([]picture.Pixel, error) {
	rows := make([][]picture.Pixel, len(items))
	for y, item := range items {
		if !isList(item, p.format.Width) {
			return nil, p.wrongSize(fmt.Sprintf("%s as row %d", lenient.Quote(item), y+1))
		}
		var err error
		if rows[y], err = lenient.List(readPixel)(item); err != nil {
			return nil, fmt.Errorf("row %d: %w", y+1, err)
		}
	}
	return slices.Concat(rows...), nil
}

func isList(v any, length int) bool {
	items, _ := v.([]any)
	return len(items) == length
}

func (p *parser) wrongSize(got string) error {
	f := p.format
	return fmt.Errorf("expected %d levels or colours, flat or as %d rows of %d, got %s", f.Width*f.Height, f.Height, f.Width, got)
}
