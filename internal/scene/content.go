package scene

import (
	"cmp"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/internal/tick"
)

const solidEffect = "solid"

// content is the picture under any notification.
type content struct {
	picture.Content
	start, expires time.Time
	ttl            time.Duration
	// What the state says of it. The effect is "off" unless it is one.
	effect, text string
	// source is the command that made it, from which it is made again after a
	// restart. A still needs none, since its pixels are saved.
	source *command.Source
}

func (s *Scene) setContent(c content) {
	c.effect = cmp.Or(c.effect, command.EffectOff)
	s.content, s.breath.dark = c, nil
	s.breath.reconsider()
}

// expireAfter gives the content a time to live, unless that is 0.
func (s *Scene) expireAfter(t *tick.Tick, ttl time.Duration) {
	if ttl > 0 {
		s.content.ttl, s.content.expires = ttl, t.Now.Add(ttl)
	}
}

// ShowRaw shows a raw frame, and allocates nothing.
func (s *Scene) ShowRaw(_ *tick.Tick, payload []byte) {
	s.screen.raw.SetRaw(payload)
	s.setContent(content{Content: s.screen.raw})
}

func (s *Scene) show(t *tick.Tick, zero time.Time, c *command.Command, show *command.Show) {
	s.setContent(content{Content: show.Content, start: zero, text: show.Text, source: &c.Source})
	s.expireAfter(t, show.TTL)
}

func (s *Scene) draw(t *tick.Tick, d *command.Draw) {
	canvas := picture.NewCanvas(s.screen.format)
	drawn := content{Content: canvas}
	if !d.Clear { // what lies under it goes stale all the same
		s.content.Render(canvas, t.Wall(s.content.start), t.Wall(t.Now))
		drawn.ttl, drawn.expires = s.content.ttl, s.content.expires
	}
	canvas.Draw(d.Ops)
	s.setContent(drawn)
	s.expireAfter(t, d.TTL)
}

// effectContent gives a plain light for "off".
func effectContent(name string, start time.Time) content {
	effect, ok := picture.Effect(name)
	if !ok {
		effect, _ = picture.Effect(solidEffect)
	}
	return content{Content: effect, start: start, effect: name}
}
