package command

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Limits that several commands share.
const (
	maxAhead    = 24 * time.Hour // How far "at" may be in the future.
	maxDuration = 24 * time.Hour // The longest transition, flash, notification or turn of a page.
	maxTTL      = 366 * 24 * time.Hour
)

// Panel is what parsing has to know of the panel that a command is for.
type Panel struct {
	Format picture.Format
	// Icons are the user's own, from ICON_DIR.
	Icons picture.Icons
}

// parser reads one payload.
type parser struct {
	format  picture.Format
	icons   picture.Icons
	now     time.Time
	payload *payload
	// cmd collects what is found beside the action: the id, the time, the
	// warnings and the images to load.
	cmd Command
}

// Parse checks a payload and returns its command. The command refers to the
// payload, which therefore must never change. The costly part, decoding images,
// is left to [Command.Load].
//
// With an error the command has only its Name, and its ID if that could be found.
func (panel Panel) Parse(s Source, now time.Time) (Command, error) {
	return panel.newParser(s, &payload{bytes: s.Payload}, now).parse()
}

func (panel Panel) newParser(s Source, payload *payload, now time.Time) *parser {
	return &parser{format: panel.Format, icons: panel.Icons, now: now, payload: payload, cmd: Command{Source: s}}
}

func (p *parser) parse() (Command, error) {
	// The command's load function may keep the parser. That must not keep the
	// parsed JSON, which can be as large as the payload again.
	defer func() { p.payload = nil }()

	action, err := p.parseAction()
	if err != nil {
		return Command{Source: Source{Name: p.cmd.Name}, ID: p.payload.id()}, err
	}
	p.cmd.Action = action
	p.cmd.Traits = action.traits()
	if light, ok := action.(*Light); ok && p.cmd.Name == topics.Brightness {
		p.cmd.Traits = withDimmerTraits(p.cmd.Traits, light)
	}
	p.cmd.Fingerprint = p.fingerprint(action)
	return p.cmd, nil
}

// parseAction hands the payload to the parser of its command.
func (p *parser) parseAction() (Action, error) {
	if size := len(p.payload.bytes); size > topics.MaxPayload {
		return nil, fmt.Errorf("the payload has %d bytes, and the limit is 8 MiB (%d)", size, topics.MaxPayload)
	}
	if p.cmd.Name == topics.Frame { // The only payload that may be binary.
		return p.parseFrame()
	}
	text := p.payload.text()
	switch p.cmd.Name {
	case topics.Light:
		return p.parseLight(p.openObject("state", lenient.Bare(text)))
	case topics.Brightness:
		return parseBrightness(p.openObject("brightness", lenient.Bare(text)))
	case topics.Breath:
		return p.parseBreath(p.openObject("preset", lenient.Bare(text)))
	case topics.Text:
		return p.parseText(p.openObject("text", text))
	case topics.Notify:
		return p.parseNotify(p.openObject("text", text))
	case topics.Page:
		return p.parsePage(p.openObject("text", text))
	case topics.Pages:
		return parseTurn(p.openObject("action", lenient.Bare(text)))
	case topics.Draw:
		return p.parseDraw(p.openJSON("ops"))
	case topics.Configure:
		return parseConfig(p.openJSON(""))
	case topics.Scan:
		return &Scan{}, p.parseTrigger()
	case topics.Identify:
		return &Identify{}, p.parseTrigger()
	case "set": // "ledagent send" and the manual call the light's command by this name.
		return nil, errors.New(`the topic ends in "/set/set"; leave out one "/set"`)
	default:
		return nil, fmt.Errorf("unknown command %s; the commands are %v", lenient.Quote(string(p.cmd.Name)), topics.Commands())
	}
}

// openObject starts to read a payload that is a JSON object. Any other payload,
// such as ON, is short for an object in which shortKey has shortValue.
func (p *parser) openObject(shortKey, shortValue string) *lenient.Object {
	if !p.startsAsObject() {
		return lenient.NewObject(map[string]any{shortKey: shortValue})
	}
	return p.openJSON("")
}

func (p *parser) startsAsObject() bool { return strings.HasPrefix(p.payload.text(), "{") }

// openJSON starts to read a JSON payload, and reads "id" and "at", which every
// command has. If listKey is not empty, a list is short for an object with only that key.
func (p *parser) openJSON(listKey string) *lenient.Object {
	v, err := p.payload.json()
	if err != nil {
		return lenient.Failed(err)
	}
	if lenient.IsList(v) && listKey != "" {
		v = map[string]any{listKey: v}
	}
	o := lenient.NewObject(v)
	lenient.Field(o, "id", &p.cmd.ID, lenient.String(maxNameLength))
	lenient.Field(o, "at", &p.cmd.At, p.readAt)
	return o
}

// readAt reads the time at which a command is due.
func (p *parser) readAt(v any) (time.Time, error) {
	at, err := lenient.Time(v)
	if err != nil {
		return time.Time{}, err
	}
	if at.Sub(p.now) > maxAhead {
		return time.Time{}, fmt.Errorf("%s is more than 24 hours ahead of the agent's clock, which says %s",
			at.UTC().Format(time.RFC3339), p.now.UTC().Format(time.RFC3339))
	}
	return at, nil
}

// MayBeTimed reports whether a payload could have an "at". It only searches for
// the key, which is far quicker than parsing, so it may be true of one that has none.
func MayBeTimed(payload []byte) bool {
	return slices.ContainsFunc([]string{`"at"`, `"AT"`, `"At"`, `"aT"`}, func(key string) bool {
		return bytes.Contains(payload, []byte(key))
	})
}
