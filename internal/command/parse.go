package command

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	maxName  = 128 // Characters of an id, or of a notification's name.
	maxAhead = 24 * time.Hour
	maxSpan  = 24 * time.Hour // Of a transition, flash or notification.
	maxTTL   = 366 * 24 * time.Hour
)

// Panel is what commands are read for.
type Panel struct {
	Format picture.Format
	// Icons are the user's own.
	Icons picture.Icons
}

// parser holds what reading any command needs, and the command so far.
type parser struct {
	format picture.Format
	now    time.Time
	icons  picture.Icons
	cmd    Command
}

// Parse is [Panel.Parse] for a panel that has only a format.
func Parse(name topics.Command, payload []byte, f picture.Format, now time.Time) (Command, error) {
	return Panel{Format: f}.Parse(Source{Name: name, Payload: payload}, now)
}

// Parse checks a payload, which must never change. It leaves the costly part,
// decoding images, to [Command.Load]. With an error the command has only its
// Name, and its ID if that could be found.
func (panel Panel) Parse(s Source, now time.Time) (Command, error) {
	p := parser{format: panel.Format, now: now, icons: panel.Icons, cmd: Command{Source: s}}
	action, err := p.parse(s.Payload)
	if err != nil {
		return Command{Source: Source{Name: s.Name}, ID: ID(s.Payload)}, err
	}
	p.cmd.Action, p.cmd.Traits = action, action.traits()
	if s.Name == topics.Brightness { // a light command that can set nothing else
		p.cmd.Replaces, p.cmd.Yields = Brightness, Brightness
	}
	return p.cmd, nil
}

func (p *parser) parse(payload []byte) (Action, error) {
	if len(payload) > topics.MaxPayload {
		return nil, fmt.Errorf("the payload has %d bytes, and the limit is 8 MiB (%d)", len(payload), topics.MaxPayload)
	}
	if p.cmd.Name == topics.Frame {
		return p.frame(payload)
	}
	text := lenient.Text(payload)
	switch p.cmd.Name {
	case topics.Light:
		return p.light(p.object(text, "state", lenient.Bare(text)))
	case topics.Brightness:
		return brightness(p.object(text, "brightness", lenient.Bare(text)))
	case topics.Breath:
		return p.breath(p.object(text, "preset", lenient.Bare(text)))
	case topics.Text:
		return p.text(p.object(text, "text", text))
	case topics.Notify:
		return p.notify(p.object(text, "text", text))
	case topics.Page:
		return p.page(text)
	case topics.Pages:
		return pages(p.object(text, "action", lenient.Bare(text)))
	case topics.Draw:
		return p.draw(p.document(text, "ops"))
	case topics.Configure:
		return config(p.document(text, ""))
	case topics.Scan:
		return &Scan{}, p.trigger(text)
	case topics.Identify:
		return &Identify{}, p.trigger(text)
	default:
		return nil, fmt.Errorf("unknown command %s; the commands are %v", lenient.Quote(string(p.cmd.Name)), topics.Commands())
	}
}

// object opens a payload that is either a JSON object, or short for one with a single key.
func (p *parser) object(text, key, value string) *lenient.Object {
	if !strings.HasPrefix(text, "{") {
		return lenient.NewObject(map[string]any{key: value})
	}
	return p.document(text, "")
}

// document opens a JSON payload, and reads the keys that every command has.
// Given a listKey, a bare list is short for an object with only that key.
func (p *parser) document(text, listKey string) *lenient.Object {
	v, err := lenient.JSON(text)
	if err != nil {
		return lenient.Failed(err)
	}
	if _, isList := v.([]any); isList && listKey != "" {
		v = map[string]any{listKey: v}
	}
	o := lenient.NewObject(v)
	lenient.Field(o, "id", &p.cmd.ID, lenient.String(maxName))
	lenient.Field(o, "at", &p.cmd.At, p.readAt)
	return o
}

func (p *parser) readAt(v any) (time.Time, error) {
	at, err := lenient.Time(v)
	if err == nil && at.Sub(p.now) > maxAhead {
		err = fmt.Errorf("%s is more than 24 hours ahead of the agent's clock, which says %s",
			at.UTC().Format(time.RFC3339), p.now.UTC().Format(time.RFC3339))
	}
	return at, err
}

// MayBeTimed reports, far quicker than parsing, whether a payload could have an "at".
func MayBeTimed(payload []byte) bool {
	return slices.ContainsFunc([]string{`"at"`, `"AT"`, `"At"`, `"aT"`}, func(key string) bool {
		return bytes.Contains(payload, []byte(key))
	})
}

// ID returns the id of a payload that is a JSON object, or "".
func ID(payload []byte) string {
	// Look somewhat past the limit, so that a sender just over it is still answered by id.
	text := lenient.Text(payload[:min(len(payload), 2*topics.MaxPayload)])
	id, _ := lenient.String(maxName)(lenient.Peek(text, "id"))
	return id
}
