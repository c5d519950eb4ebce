package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
)

// Content is a picture as a function of time.
type Content interface {
	// Render paints all of dst, whatever its format, as it looks at now if the
	// content began at start. It returns when the picture next changes, or the
	// zero time if it never does.
	Render(dst *Canvas, start, now time.Time) (next time.Time)
}

// Format is the shape of a panel as its viewer sees it.
type Format struct {
	Width, Height int
	Color         bool
}

// Legible reports whether the panel is large enough for the smallest font.
func (f Format) Legible() bool {
	smallest := font.Faces()[0]
	return f.Height >= smallest.Height && f.Width >= smallest.DigitWidth
}

// RawDepth returns how many bytes each pixel has in a raw frame of size bytes:
// 1 (levels), 3 (RGB) or 4 (RGBA). It returns 0 if no raw frame has that size.
func (f Format) RawDepth(size int) int {
	for _, depth := range [...]int{1, 3, 4} {
		if size == depth*f.Width*f.Height {
			return depth
		}
	}
	return 0
}

func (f Format) size() image.Point { return image.Pt(f.Width, f.Height) }

func (f Format) bounds() image.Rectangle { return image.Rectangle{Max: f.size()} }

func (f Format) longerSide() int { return max(f.Width, f.Height) }

// Canvas is a raster, row by row from the top left. It is also the [Content]
// of a still picture.
type Canvas struct {
	Format
	Pix []Pixel
	// TwelveHourClock is set if the clock effect is to show 9:48 on this canvas
	// for 21:48. It is the viewer's choice and not the content's, since the
	// panels of a group share one content.
	TwelveHourClock bool
}

// NewCanvas returns a dark canvas.
func NewCanvas(f Format) *Canvas {
	return &Canvas{Format: f, Pix: make([]Pixel, f.Width*f.Height)}
}

// Render implements [Content]. It copies the canvas, scaled to fit if dst has another size.
func (c *Canvas) Render(dst *Canvas, _, _ time.Time) time.Time {
	dst.letterbox(c)
	return time.Time{}
}

// SetRaw fills the canvas from a raw frame of levels, RGB or RGBA. A payload
// with no [Format.RawDepth] changes nothing.
func (c *Canvas) SetRaw(payload []byte) {
	depth := c.RawDepth(len(payload))
	switch depth {
	case 1:
		for i, level := range payload {
			c.Pix[i] = Level(level)
		}
	case 3, 4:
		for i := range c.Pix {
			channels := payload[i*depth:]
			p := RGB(channels[0], channels[1], channels[2])
			if depth == 4 {
				p = p.timesAlpha(channels[3])
			}
			c.Pix[i] = c.Tone(p)
		}
	}
}
