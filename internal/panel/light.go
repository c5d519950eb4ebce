package panel

import (
	"time"

	"ledagent/internal/command"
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

// glow is the light at one moment. Its numbers are 0 to 255.
type glow struct {
	brightness float64
	ink        [3]float64
}

func newLight() light {
	return light{on: true, brightness: 128, color: topics.RGB{R: 255, G: 255, B: 255}}
}

// at returns the glow without any flash, and when it next changes.
func (l *light) at(now time.Time) (g glow, next time.Time) {
	g.ink = [3]float64{float64(l.color.R), float64(l.color.G), float64(l.color.B)}
	if l.on {
		g.brightness = float64(l.brightness)
	}
	if !now.Before(l.fade.end) {
		return g, time.Time{}
	}
	left := min(1, float64(l.fade.end.Sub(now))/float64(l.fade.end.Sub(l.fade.start)))
	g.brightness += left * (l.from.brightness - g.brightness)
	for i := range g.ink {
		g.ink[i] += left * (l.from.ink[i] - g.ink[i])
	}
	return g, earlier(nextTick(l.fade.start, now, motionStep), l.fade.end)
}

// flash reports whether a flash inverts the light now, and when that next changes.
func (l *light) flash(now time.Time) (inverted bool, next time.Time) {
	if !now.Before(l.flashing.end) {
		return false, time.Time{}
	}
	return now.Sub(l.flashing.start)/flashStep%2 == 0, earlier(nextTick(l.flashing.start, now, flashStep), l.flashing.end)
}

func (p *Panel) setLight(j *job, c *command.Light) {
	l, now := &p.light, p.clock.now
	zero, before := j.zero(now), *l
	from, _ := l.at(now)

	switch {
	case c.Power == command.Toggle:
		l.on = !l.on
	case c.Power != command.Unchanged:
		l.on = c.Power == command.On
	case replacesContent(j):
		l.on = true
	}
	if c.Brightness > 0 {
		l.brightness = c.Brightness
	}
	if c.Color != nil {
		l.color = *c.Color
		p.breath.reconsider()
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
		p.setEffect(c.Effect, zero)
	}
	p.expireAfter(c.TTL)
	p.reported.stateStale = true
}
