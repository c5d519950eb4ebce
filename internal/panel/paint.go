package panel

import (
	"slices"
	"time"

	"ledagent/internal/display"
	"ledagent/internal/layout"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// maxRepaints bounds how often one step tries again on a failing bus.
const maxRepaints = 3

// screen holds the buffers through which a picture passes.
type screen struct {
	layout layout.Layout
	format picture.Format
	// raw takes raw frames, and canvas whatever is rendered.
	raw, canvas *picture.Canvas
	// plain is the picture's levels before any breath, and shown the same of
	// the last picture.
	plain, shown []uint16
	out          display.Picture

	// stale is set if the picture must be painted now; else it is due at next.
	stale bool
	next  time.Time
}

func newScreen(l layout.Layout) screen {
	format := picture.Format{Width: l.Width, Height: l.Height, Color: l.Color != topics.Mono}
	pixels := l.Width * l.Height
	levels := pixels
	if format.Color {
		levels *= 3
	}
	return screen{
		layout: l, format: format, raw: picture.NewCanvas(format), canvas: picture.NewCanvas(format),
		plain: make([]uint16, levels), shown: make([]uint16, levels),
		out:   display.Picture{Levels: make([]uint16, levels), Slots: make([]uint8, pixels)},
		stale: true,
	}
}

// paint brings the chips up to date, and back if they have failed.
func (p *Panel) paint() {
	for range maxRepaints {
		if p.display.Reconnect(p.clock.now) {
			p.screen.stale, p.breath.restart, p.health.stale = true, true, true
		}
		if !p.screen.stale && !p.clock.due(p.screen.next) {
			return
		}
		p.compose()
		p.display.Show(&p.screen.out)
		p.view.painted(p.display)
		p.screen.stale = false
		p.clock.wake(p.screen.next)
		if p.display.Whole() {
			return
		}
		p.health.stale = true
	}
}

// compose works out the picture for this moment, and when it next changes.
func (p *Panel) compose() {
	s, now := &p.screen, p.clock.now
	glow, next := p.light.at(now)
	on := glow.brightness > 0 || p.light.on

	moves := s.render(p.content.Content, p.content.start, now, glow.ink)
	s.darken(p.breath.dark)
	p.chooseEngines(s.plain)

	cover := p.notices.top(on)
	if cover != nil {
		moves = s.render(cover.Content, cover.start, now, glow.ink)
		if cover.wake && !p.light.on {
			on, glow.brightness = true, float64(p.light.brightness)
		}
	}
	if inverted, until := p.light.flash(now); !until.IsZero() {
		next = earlier(next, until)
		if inverted && on {
			glow.brightness = 0
		} else if inverted {
			on, glow.brightness = true, float64(p.light.brightness)
		}
	}
	if !on {
		clear(s.plain)
		moves = time.Time{}
	}

	copy(s.out.Levels, s.plain)
	clear(s.out.Slots)
	var breathes time.Time
	p.programChips(on && cover == nil)
	if on && cover == nil {
		breathes = p.breathe(s.plain, s.out.Levels, s.out.Slots)
	}

	if !slices.Equal(s.plain, s.shown) {
		copy(s.shown, s.plain)
		p.preview.touch(now)
		p.heat.moved(now)
	} else if glow.brightness != s.out.Brightness || p.breath.program != s.out.Breathing || !breathes.IsZero() {
		p.heat.moved(now)
	}
	p.heat.stale = true
	s.out.On, s.out.Brightness, s.out.Breathing = on, glow.brightness, p.breath.program
	s.next = earlier(next, earlier(moves, breathes))
}

// render fills plain with content in the light's ink, and returns when it changes.
func (s *screen) render(c picture.Content, start, now time.Time, ink [3]float64) time.Time {
	next := c.Render(s.canvas, start, now)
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
