package scene

import (
	"cmp"
	"time"

	"ledagent/internal/panel/display"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
)

// screen holds the buffers through which a picture passes.
type screen struct {
	format picture.Format
	// raw and stream take raw frames, and canvas whatever is rendered.
	raw, stream, canvas *picture.Canvas
	plain               []uint16
	out                 display.Picture
}

func newScreen(f picture.Format) screen {
	levels := f.Width * f.Height
	if f.Color {
		levels *= 3
	}
	return screen{
		format: f, raw: picture.NewCanvas(f), stream: picture.NewCanvas(f), canvas: picture.NewCanvas(f),
		plain: make([]uint16, levels),
		out:   display.Picture{Levels: make([]uint16, levels), Slots: make([]uint8, f.Width*f.Height)},
	}
}

// Plain returns the levels of the last picture before any breath.
func (s *Scene) Plain() []uint16 { return s.screen.plain }

// Render ends what has run out, and returns the picture, which is valid until
// the next call. It tells t when that next changes.
func (s *Scene) Render(t *schedule.Tick) *display.Picture {
	s.advanceContent(t)
	s.expirePages(t)
	s.advanceNotices(t)
	s.advanceBreath(t)

	screen, out, glow := &s.screen, &s.screen.out, s.light.at(t)
	on := glow.brightness > 0 || s.light.on
	cover := s.notices.cover(on)
	s.turnIfDue(t, on && cover == nil && s.top(&s.stream, &s.effect, &s.content) == &s.nothing)
	moves := screen.render(t, s.top(&s.stream, s.lasting()), glow.ink)
	screen.darken(s.breath.dark)
	s.chooseEngines(screen.plain, cmp.Or(glow.brightness, float64(s.light.brightness)))

	if cover != nil {
		moves = screen.render(t, &cover.layer, glow.ink)
		if cover.Wake && !s.light.on {
			on, glow.brightness = true, float64(s.light.brightness)
		}
	}
	if inverted := s.light.inverted(t); inverted && on {
		glow.brightness = 0
	} else if inverted {
		on, glow.brightness = true, float64(s.light.brightness)
	}
	if on {
		t.WakeAt(moves)
	} else {
		clear(screen.plain)
	}

	copy(out.Levels, screen.plain)
	clear(out.Slots)
	out.NoBrighter = false
	if s.programChips(t, on && cover == nil); on && cover == nil {
		s.breathe(t, screen.plain, out)
	}
	out.On, out.Brightness, out.Breathing = on, glow.brightness, s.breath.program
	return out
}

// render fills plain with a layer in the light's ink, and returns when it changes.
func (s *screen) render(t *schedule.Tick, l *layer, ink [3]float64) time.Time {
	if l.Content == nil {
		clear(s.plain)
		return time.Time{}
	}
	next := t.Steady(l.Render(s.canvas, t.Wall(schedule.Earlier(l.start, t.Now)), t.Wall(t.Now)))
	r, g, b := uint32(ink[0]*257+0.5), uint32(ink[1]*257+0.5), uint32(ink[2]*257+0.5)
	if !s.format.Color {
		// The largest channel, so that a red alert is as bright as a white one.
		ink := max(r, g, b)
		for i, px := range s.canvas.Pix {
			s.plain[i] = inked(max(px.R, px.G, px.B), px.Ink, ink)
		}
		return next
	}
	for i, px := range s.canvas.Pix {
		s.plain[3*i], s.plain[3*i+1], s.plain[3*i+2] = inked(px.R, px.Ink, r), inked(px.G, px.Ink, g), inked(px.B, px.Ink, b)
	}
	return next
}

// inked adds a level of ink to a fixed level. It rounds up, so that what is lit stays lit.
func inked(fixed, level uint16, ink uint32) uint16 {
	return uint16(min(uint32(fixed)+(uint32(level)*ink+picture.Full-1)/picture.Full, picture.Full))
}

func (s *screen) darken(pixels []bool) {
	for pixel, dark := range pixels {
		if depth := len(s.plain) / len(pixels); dark {
			clear(s.plain[pixel*depth : (pixel+1)*depth])
		}
	}
}
