package scene

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	solidEffect = "solid"
	// streamLife is how long a stream stays up after its last frame.
	streamLife = 2500 * time.Millisecond
)

// replace sets the effect and the content under it.
func (s *Scene) replace(effect, content layer) {
	s.effect, s.content = effect, content
	s.breath.contentChanged()
}

// ShowRaw shows a raw frame, and allocates nothing.
func (s *Scene) ShowRaw(payload []byte) {
	s.screen.raw.SetRaw(payload)
	s.replace(layer{}, layer{Content: s.screen.raw})
}

// ShowStream shows a raw frame of a live stream, over all but notifications.
func (s *Scene) ShowStream(t *schedule.Tick, payload []byte) {
	s.screen.stream.SetRaw(payload)
	s.stream.Content = s.screen.stream
	s.stream.expireAfter(t, streamLife)
}

func (s *Scene) show(t *schedule.Tick, c *command.Command, show *command.Show) {
	content := s.content.succeed(t, s.Format(), c, show.Content)
	if content.expireAfter(t, show.TTL); content.card() != nil && content.card().Blank() {
		content = layer{}
	}
	s.replace(layer{}, content)
}

func (s *Scene) clearText(c *command.Command) {
	if !c.Overtaken && s.content.source != nil && s.content.source.Name == topics.Text {
		s.replace(s.effect, layer{})
	}
}

func (s *Scene) draw(t *schedule.Tick, d *command.Draw) {
	canvas := picture.NewCanvas(s.Format())
	drawn := layer{Content: canvas}
	if under := s.lasting(); !d.Clear && under.Content != nil {
		under.Render(canvas, t.Wall(schedule.Earlier(under.start, t.Now)), t.Wall(t.Now))
		drawn.expiry = under.expiry // what lies under it goes stale all the same
	}
	canvas.Draw(d.Ops)
	drawn.expireAfter(t, d.TTL)
	s.replace(layer{}, drawn)
}

func (s *Scene) setEffect(name string, start time.Time) {
	switch {
	case name == command.EffectPages:
		s.replace(layer{}, layer{})
	case name != command.EffectOff:
		s.replace(effectLayer(name, start), s.content)
	case s.content.Content == nil && len(s.pages.list) == 0:
		s.replace(effectLayer(solidEffect, start), layer{})
	case s.effect.Content != nil:
		s.replace(layer{}, s.content)
	}
}

// effectLayer gives a plain light for a name that it does not know.
func effectLayer(name string, start time.Time) layer {
	if name == command.EffectBlank {
		return layer{Content: picture.NewCanvas(picture.Format{Width: 1, Height: 1}), effect: name}
	}
	effect, ok := picture.Effect(name)
	if !ok {
		return effectLayer(solidEffect, start)
	}
	return layer{Content: effect, start: start, effect: name}
}

func (s *Scene) advanceContent(t *schedule.Tick) {
	if s.stream.expired(t) {
		s.stream = layer{}
	}
	switch {
	case s.effect.expired(t): // or else stale content would come back
		s.replace(layer{}, layer{})
	case s.content.expired(t):
		s.replace(s.effect, layer{})
	}
	s.watchCountdown(t, &s.content, "")
}

// describe returns the effect and the text for the state.
func (s *Scene) describe() (effect, text string) {
	switch s.lasting() {
	case &s.effect:
		return s.effect.effect, ""
	case &s.nothing:
		return command.EffectBlank, ""
	case &s.content:
		if card := s.content.card(); card != nil {
			text = card.Text()
		}
		return command.EffectOff, text
	}
	return command.EffectPages, ""
}
