package panel

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const solidEffect = "solid"

// content is the picture under any notification.
type content struct {
	picture.Content
	start, expires time.Time
	ttl            time.Duration
	// What the state says of it. The effect is "off" unless it is one.
	effect, text string
	// The command that made it, from which it is made again after a restart. A
	// still needs none, since its pixels are saved.
	command topics.Command
	payload []byte
}

func (p *Panel) setContent(c content) {
	if c.effect == "" {
		c.effect = command.EffectOff
	}
	if c.effect != p.content.effect || c.text != p.content.text {
		p.reported.stateStale = true
	}
	p.content, p.screen.stale = c, true
	p.breath.contentChanged()
	p.saving.touch(p.clock.now)
}

// expireAfter gives the content a time to live, unless that is 0.
func (p *Panel) expireAfter(ttl time.Duration) {
	if ttl > 0 {
		p.content.ttl, p.content.expires = ttl, p.clock.now.Add(ttl)
	}
}

// showRaw is the path of a frame stream, and allocates nothing.
func (p *Panel) showRaw(payload []byte) {
	p.screen.raw.SetRaw(payload)
	p.replace(aspectContent)
	p.setContent(content{Content: p.screen.raw})
}

func (p *Panel) show(j *job, s *command.Show) {
	p.replace(aspectContent)
	p.setContent(content{Content: s.Content, start: j.zero(p.clock.now), text: s.Text, command: j.Name, payload: j.payload})
	p.expireAfter(s.TTL)
}

func (p *Panel) draw(d *command.Draw) {
	canvas := picture.NewCanvas(p.screen.format)
	if d.Clear {
		p.replace(aspectContent)
	} else {
		p.content.Render(canvas, p.content.start, p.clock.now)
	}
	canvas.Draw(d.Ops)
	drawn := content{Content: canvas}
	if !d.Clear { // what lies under it goes stale all the same
		drawn.ttl, drawn.expires = p.content.ttl, p.content.expires
	}
	p.setContent(drawn)
	p.expireAfter(d.TTL)
}

// setEffect starts an effect. "off" ends one and leaves a plain light, and does
// nothing to other content.
func (p *Panel) setEffect(name string, start time.Time) {
	if name == command.EffectOff && p.content.effect == command.EffectOff {
		return
	}
	p.replace(aspectContent)
	p.setContent(effectContent(name, start))
}

func effectContent(name string, start time.Time) content {
	effect, ok := picture.Effect(name)
	if !ok {
		effect, _ = picture.Effect(solidEffect)
	}
	return content{Content: effect, start: start, effect: name}
}

func (p *Panel) expireContent() {
	if p.clock.due(p.content.expires) {
		p.setContent(content{Content: picture.NewCanvas(p.screen.format)})
	}
}
