package scene

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	// solidEffect is a plain light.
	solidEffect = "solid"
	// streamTimeout is how long a stream stays up after its last frame.
	streamTimeout = 2500 * time.Millisecond
)

// setContent replaces the content, and ends the effect that would hide it.
func (s *Scene) setContent(content layer) {
	s.effect = layer{}
	s.content = content
	s.breath.contentChanged()
}

// setEffect replaces the effect, and keeps the content under it.
func (s *Scene) setEffect(effect layer) {
	s.effect = effect
	s.breath.contentChanged()
}

// removeContent removes the content, and keeps any effect over it.
func (s *Scene) removeContent() {
	s.content = layer{}
	s.breath.contentChanged()
}

// uncoverPages removes the effect and the content.
func (s *Scene) uncoverPages() { s.setContent(layer{}) }

// ShowRaw shows a raw frame. It allocates nothing.
func (s *Scene) ShowRaw(payload []byte) {
	s.screen.rawFrame.SetRaw(payload)
	s.setContent(layer{Content: s.screen.rawFrame})
}

// ShowStream shows a raw frame of a live stream, over all layers but notifications.
func (s *Scene) ShowStream(t *schedule.Tick, payload []byte) {
	s.screen.streamFrame.SetRaw(payload)
	s.stream.Content = s.screen.streamFrame
	s.stream.expireAfter(t, streamTimeout)
}

// show makes a frame or a text the content. An empty text leaves no content.
func (s *Scene) show(t *schedule.Tick, c *command.Command, show *command.Show) {
	content := s.successor(t, &s.content, c, show.Content)
	content.expireAfter(t, show.TTL)
	if content.isBlankText() {
		content = layer{}
	}
	s.setContent(content)
}

// clearText removes the content if it is a text that arrived before the command.
func (s *Scene) clearText(c *command.Command) {
	isText := s.content.source != nil && s.content.source.Name == topics.Text
	if isText && !c.Overtaken {
		s.removeContent()
	}
}

// draw makes a drawing the content. Unless it clears, it starts from a still of the present picture.
func (s *Scene) draw(t *schedule.Tick, d *command.Draw) {
	canvas := picture.NewCanvas(s.Format())
	canvas.TwelveHourClock = s.twelveHourClock
	drawing := layer{Content: canvas}
	if under := s.lastingLayer(); !d.Clear && !under.isEmpty() {
		under.paint(t, canvas)
		drawing.expiry = under.expiry // Drawing on a picture does not make it any fresher.
	}
	canvas.Draw(d.Ops)
	drawing.expireAfter(t, d.TTL)
	s.setContent(drawing)
}

// chooseEffect carries out the "effect" of a light command.
func (s *Scene) chooseEffect(name string, start time.Time) {
	switch name {
	case command.EffectPages:
		s.uncoverPages()
	case command.EffectOff:
		s.endEffect(start)
	default:
		s.setEffect(effectLayer(name, start))
	}
}

// endEffect uncovers what is under the effect. If there is nothing, it leaves a plain light.
func (s *Scene) endEffect(start time.Time) {
	switch {
	case s.content.isEmpty() && len(s.pages.list) == 0:
		s.setEffect(effectLayer(solidEffect, start))
	case !s.effect.isEmpty():
		s.setEffect(layer{})
	}
}

// effectLayer returns the layer for an effect. An unknown name, which a state
// file may have, gives a plain light.
func effectLayer(name string, start time.Time) layer {
	if name == command.EffectBlank {
		dark := picture.NewCanvas(picture.Format{Width: 1, Height: 1})
		return layer{Content: dark, effect: name}
	}
	effect, ok := picture.Effect(name)
	if !ok {
		return effectLayer(solidEffect, start)
	}
	return layer{Content: effect, start: start, effect: name}
}

// advanceContent removes the stream, the effect and the content when their time is up.
func (s *Scene) advanceContent(t *schedule.Tick) {
	streamExpired := s.stream.expiredOrWakeAt(t)
	if streamExpired {
		s.stream = layer{}
	}
	effectExpired := s.effect.expiredOrWakeAt(t)
	if effectExpired {
		s.uncoverPages() // The content under the effect is older still, and must not come back.
	}
	contentExpired := s.content.expiredOrWakeAt(t)
	if contentExpired {
		s.removeContent()
	}
	s.watchCountdown(t, &s.content, "")
}

// effectAndText returns the state's "effect" and "text".
func (s *Scene) effectAndText() (effect, text string) {
	switch s.lastingLayer() {
	case &s.effect:
		return s.effect.effect, ""
	case &s.content:
		if card := s.content.card(); card != nil {
			return command.EffectOff, card.Text()
		}
		return command.EffectOff, ""
	case &s.nothing:
		return command.EffectBlank, ""
	default:
		return command.EffectPages, ""
	}
}
