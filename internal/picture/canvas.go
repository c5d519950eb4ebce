// Package picture holds what a panel can show: stills, animations, text,
// drawings and effects. It knows nothing of chips or of MQTT.
package picture

import "time"

// Full is the highest level of a channel. An 8-bit level n is n × 257.
const Full = 0xFFFF

// Format is the shape of a panel as its viewer sees it.
type Format struct {
	Width, Height int
	Color         bool
}

// Pixel is a colour in perceptual levels, before gamma. Ink is a level of the
// light's colour that is added to R, G and B when the pixel is shown, so that a
// picture follows that colour without being drawn again.
type Pixel struct{ R, G, B, Ink uint16 }

// Canvas is a raster, row by row from the top left.
type Canvas struct {
	Format
	Pix []Pixel
}

// NewCanvas returns a dark canvas.
func NewCanvas(f Format) *Canvas {
	return &Canvas{Format: f, Pix: make([]Pixel, f.Width*f.Height)}
}

// Content is a picture as a function of time.
type Content interface {
	// Render paints all of dst, whatever its format, as it looks at now if the
	// content began at start. It returns when the picture next changes, or the
	// zero time if it never does.
	Render(dst *Canvas, start, now time.Time) (next time.Time)
}
