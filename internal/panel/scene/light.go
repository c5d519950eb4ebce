package scene

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	// motionStep is the frame time of fades and of breath in software.
	motionStep = 20 * time.Millisecond
	// flashStep keeps a flash at two a second, below the rate that can set off seizures.
	flashStep = 250 * time.Millisecond
)

// light is the panel as Home Assistant sees it.
type light struct {
	on         bool
	brightness uint8
	color      topics.RGB

	// from is the glow at the start of the fade.
	from           glow
	fade, flashing interval
}

type interval struct{ start, end time.Time }

// runs reports whether the interval is not over, and then asks for its next step.
func (i interval) runs(t *schedule.Tick, step time.Duration) bool {
	if i.end.IsZero() || t.ReachedOrWakeAt(i.end) {
		return false
	}
	t.WakeEvery(i.start, step)
	return true
}

// glow is the light at one moment. Its numbers are 0 to 255.
type glow struct {
	brightness float64
	ink        [3]float64
}

func newLight() light {
	return light{on: true, brightness: 128, color: topics.RGB{R: 255, G: 255, B: 255}}
}

// at returns the glow without any flash.
func (l *light) at(t *schedule.Tick) (g glow) {
	g.ink = [3]float64{float64(l.color.R), float64(l.color.G), float64(l.color.B)}
	if l.on {
		g.brightness = float64(l.brightness)
	}
	if !l.fade.runs(t, motionStep) {
		return g
	}
	left := min(1, float64(l.fade.end.Sub(t.Now))/float64(l.fade.end.Sub(l.fade.start)))
	g.brightness += left * (l.from.brightness - g.brightness)
	for i := range g.ink {
		g.ink[i] += left * (l.from.ink[i] - g.ink[i])
	}
	return g
}

// inverted reports whether a flash inverts the light.
func (l *light) inverted(t *schedule.Tick) bool {
	return l.flashing.runs(t, flashStep) && t.Now.Sub(l.flashing.start)/flashStep%2 == 0
}

func (s *Scene) setLight(t *schedule.Tick, zero time.Time, c *command.Light) {
	l, before, from := &s.light, s.light, s.light.at(t)
	switch {
	case c.Power == command.Toggle:
		l.on = !l.on
	case c.Power != command.Unchanged:
		l.on = c.Power == command.On
	case c.StartsEffect():
		l.on = true
	}
	if c.Brightness > 0 {
		l.brightness = c.Brightness
	}
	if c.Color != nil {
		l.color = *c.Color
		s.breath.reconsider()
	}
	if l.on != before.on || l.brightness != before.brightness || l.color != before.color {
		l.from, l.fade = from, interval{zero, zero.Add(c.Transition)}
	}
	if c.Flash > 0 {
		l.flashing = interval{zero, zero.Add(c.Flash)}
	} else if c.Power == command.Off {
		l.flashing = interval{}
	}

	if c.Effect != "" {
		s.setEffect(c.Effect, zero)
	}
	if top := s.top(&s.effect, &s.content); top != &s.nothing {
		top.expireAfter(t, c.TTL)
	}
}
