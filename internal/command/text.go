package command

import (
	"cmp"
	"errors"
	"strings"

	"ledagent/internal/loose"
	"ledagent/internal/picture"
	"ledagent/internal/picture/font"
)

const (
	minSpeed, maxSpeed = 0.1, 1000
	maxRepeat          = 1000
	maxPriority        = 1_000_000
)

// lightInk is what text and drawings are in when they name no colour.
var lightInk = picture.Level(255)

func (p *parser) text(o *loose.Object) (Action, error) {
	var onlyText bool
	loose.Field(o, "only_text", &onlyText, loose.Bool)
	given := o.Has("text")
	card, hasParts := p.card(o)
	s := &Show{Content: card}
	loose.Field(o, "ttl", &s.TTL, loose.Seconds(maxTTL))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if !given && !hasParts {
		return nil, errors.New(`the key "text" is missing or null; {"text":""} clears the text`)
	}
	if onlyText && !hasParts {
		return &ClearText{}, nil
	}
	return s, nil
}

func (p *parser) notify(o *loose.Object) (Action, error) {
	card, hasParts := p.card(o)
	notice := &picture.Notice{Card: card}
	n := &Notify{Notice: notice}
	var dismiss *Dismiss
	loose.Field(o, "duration", &notice.Duration, loose.Seconds(maxSpan))
	loose.Field(o, "repeat", &notice.Repeat, loose.Int(0, maxRepeat))
	loose.Field(o, "sticky", &n.Sticky, loose.Bool)
	loose.Field(o, "priority", &n.Priority, loose.Int(-maxPriority, maxPriority))
	loose.Field(o, "name", &n.Name, readName)
	loose.Field(o, "ttl", &n.TTL, loose.Seconds(maxTTL))
	loose.Field(o, "wake", &n.Wake, loose.Bool)
	loose.Field(o, "dismiss", &dismiss, readDismiss)
	if err := o.Done(); err != nil {
		return nil, err
	}

	if dismiss != nil {
		// {"dismiss":true,"name":"door"} must not take others' notifications with it.
		name := cmp.Or(dismiss.Name, n.Name)
		p.cmd.Cost, p.cmd.load, p.cmd.Warnings = 0, nil, nil // Its card is not shown.
		return &Dismiss{Name: name, All: name == ""}, nil
	}
	if !hasParts {
		return nil, errors.New(`a notification needs "text" or "image", or an "icon", "progress" or "countdown"`)
	}
	return n, nil
}

func readName(v any) (string, error) {
	name, err := loose.String(maxName)(v)
	return strings.TrimSpace(name), err
}

// readDismiss takes only true and false as such: "1" and "on" may be names.
func readDismiss(v any) (*Dismiss, error) {
	switch loose.Word(v) {
	case "true":
		return &Dismiss{All: true}, nil
	case "false":
		return nil, nil
	case "":
		return nil, errors.New("expected a notification's name, or true for all")
	}
	name, err := readName(v)
	return &Dismiss{Name: name}, err
}

func textStyle(o *loose.Object) picture.Style {
	style := picture.Style{Ink: lightInk}
	loose.Field(o, "color", &style.Ink, readPixel)
	loose.Field(o, "font", &style.Font, readFont)
	loose.Field(o, "speed", &style.Speed, loose.Number(minSpeed, maxSpeed))
	loose.Field(o, "align", &style.Align, readAlign)
	return style
}

// readPixel reads a colour, where a bare level is that much of the light's colour.
func readPixel(v any) (picture.Pixel, error) {
	c, err := loose.Color(v)
	if c.IsLevel {
		return picture.Level(c.R), err
	}
	return picture.RGB(c.R, c.G, c.B), err
}

// readFont returns nil for "auto".
func readFont(v any) (*font.Face, error) {
	names := []string{"auto"}
	for _, face := range font.Faces() {
		if face.Name == loose.Word(v) {
			return face, nil
		}
		names = append(names, face.Name)
	}
	_, err := loose.OneOf(names...)(v)
	return nil, err
}

func readAlign(v any) (picture.Align, error) {
	switch word, err := loose.OneOf("left", "center", "centre", "right")(v); word {
	case "left":
		return picture.Left, nil
	case "right":
		return picture.Right, nil
	default:
		return picture.Center, err
	}
}
