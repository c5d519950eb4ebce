package command

import (
	"fmt"
	"slices"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// readPixels reads the "pixels" of a frame. They are a level or colour for each
// pixel, flat or in rows, or else the bytes of a raw frame, as a list or a Buffer.
func (p *parser) readPixels(v any) (*picture.Canvas, error) {
	if _, isBuffer := v.(map[string]any); isBuffer {
		return p.readRawBuffer(v)
	}

	itemsPerPixel := p.format.RawDepth(lenient.Len(v))
	var canvas *picture.Canvas
	var err error
	switch {
	case p.isRows(v):
		canvas, err = p.readRows(v)
	case itemsPerPixel == 1:
		canvas, err = p.readFlatPixels(v)
	case itemsPerPixel > 1:
		canvas, err = p.readRawList(v)
	default:
		err = p.wrongSizeError(lenient.Quote(v))
	}
	return canvas, withPackedColorHint(err, v)
}

// isRows reports whether v is meant as a list of rows.
func (p *parser) isRows(v any) bool {
	if lenient.Len(v) != p.format.Height {
		return false
	}
	if p.format.Width > 1 {
		return true
	}
	// On a panel of one column a flat list has as many items, so look at the first.
	first := slices.Collect(lenient.Items(v))[0]
	return lenient.Len(first) == 1
}

// readRawBuffer reads a raw frame from a serialised Buffer.
func (p *parser) readRawBuffer(v any) (*picture.Canvas, error) {
	data, err := readBuffer(v)
	if err != nil {
		return nil, err
	}
	if !hasRawSize(len(data), p.format) {
		return nil, p.wrongSizeError(fmt.Sprintf("a Buffer of %d bytes", len(data)))
	}
	return rawCanvas([]byte(data), p.format), nil
}

// readRawList reads a raw frame from a list with a number for each channel.
func (p *parser) readRawList(v any) (*picture.Canvas, error) {
	data, err := lenient.List(lenient.Level)(v)
	if err != nil {
		return nil, err
	}
	return rawCanvas(data, p.format), nil
}

// readFlatPixels reads a list with a level or colour for each pixel.
func (p *parser) readFlatPixels(v any) (*picture.Canvas, error) {
	pixels, err := lenient.List(readPixel)(v)
	if err != nil {
		return nil, err
	}
	return p.canvasOf(pixels), nil
}

// readRows reads a list of rows, each with a level or colour for each pixel.
func (p *parser) readRows(v any) (*picture.Canvas, error) {
	rows := make([][]picture.Pixel, 0, p.format.Height)
	for item := range lenient.Items(v) {
		number := len(rows) + 1
		if lenient.Len(item) != p.format.Width {
			return nil, p.wrongSizeError(fmt.Sprintf("%s as row %d", lenient.Quote(item), number))
		}
		row, err := lenient.List(readPixel)(item)
		if err != nil {
			return nil, fmt.Errorf("row %d: %w", number, err)
		}
		rows = append(rows, row)
	}
	return p.canvasOf(slices.Concat(rows...)), nil
}

// canvasOf converts all the pixels of a frame to the panel's format.
func (p *parser) canvasOf(pixels []picture.Pixel) *picture.Canvas {
	canvas := picture.NewCanvas(p.format)
	for i, pixel := range pixels {
		canvas.Pix[i] = p.format.Tone(pixel)
	}
	return canvas
}

func (p *parser) wrongSizeError(got string) error {
	f := p.format
	return fmt.Errorf("expected %d levels or colours, flat or as %d rows of %d, got %s", f.Width*f.Height, f.Height, f.Width, got)
}
