package scene

import (
	"time"

	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
)

// screen holds the buffers through which a picture passes: a layer is rendered
// on canvas, coloured into base, and copied to out, where it breathes. They are
// reused, so that a frame allocates nothing.
type screen struct {
	format picture.Format
	// channels is the number of levels for each pixel: 1, or 3 on a colour panel.
	channels int
	// rawFrame and streamFrame hold the last raw frame from MQTT and from a live stream.
	rawFrame, streamFrame *picture.Canvas

	canvas *picture.Canvas
	base   []uint16
	out    display.Picture
}

func newScreen(f picture.Format) screen {
	pixels := f.Width * f.Height
	channels := 1
	if f.Color {
		channels = 3
	}
	return screen{
		format:      f,
		channels:    channels,
		rawFrame:    picture.NewCanvas(f),
		streamFrame: picture.NewCanvas(f),
		canvas:      picture.NewCanvas(f),
		base:        make([]uint16, pixels*channels),
		out:         display.Picture{Levels: make([]uint16, pixels*channels), Slots: make([]uint8, pixels)},
	}
}

// render fills base with a layer, given the light's colour. It returns when the
// layer next changes, or the zero time.
func (s *screen) render(t *schedule.Tick, l *layer, color [3]float64) time.Time {
	if l.isEmpty() {
		clear(s.base)
		return time.Time{}
	}
	next := l.paint(t, s.canvas)
	r, g, b := fullScale(color[0]), fullScale(color[1]), fullScale(color[2])
	if s.format.Color {
		for i, px := range s.canvas.Pix {
			s.base[3*i] = addInk(px.R, px.Ink, r)
			s.base[3*i+1] = addInk(px.G, px.Ink, g)
			s.base[3*i+2] = addInk(px.B, px.Ink, b)
		}
		return next
	}
	// A mono panel shows the largest channel, so that a red alert is as bright as a white one.
	largest := max(r, g, b)
	for i, px := range s.canvas.Pix {
		s.base[i] = addInk(max(px.R, px.G, px.B), px.Ink, largest)
	}
	return next
}

// fullScale converts a level of 0 to 255 into one of 0 to [picture.Full].
func fullScale(level float64) uint32 { return uint32(level*(picture.Full/255) + 0.5) }

// addInk returns one channel of a pixel: its own level, plus its share ink of the
// light's level in that channel. It rounds up, so that what is lit stays lit.
func addInk(own, ink uint16, light uint32) uint16 {
	share := (uint32(ink)*light + picture.Full - 1) / picture.Full
	return uint16(min(uint32(own)+share, picture.Full))
}

// darken clears the marked pixels of base.
func (s *screen) darken(mask []bool) {
	for pixel, dark := range mask {
		if dark {
			clear(s.base[pixel*s.channels : (pixel+1)*s.channels])
		}
	}
}
