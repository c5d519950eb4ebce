package command

import (
	"cmp"
	"errors"
	"strings"

	"ledagent/internal/command/lenient"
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

func (p *parser) text(o *lenient.Object) (Action, error) {
	var onlyText bool
	lenient.Field(o, "only_text", &onlyText, lenient.Bool)
	given := o.Has("text")
	card, hasParts := p.card(o)
	s := &Show{Content: card}
	lenient.Field(o, "ttl", &s.TTL, lenient.Seconds(maxTTL))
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

func (p *parser) notify(o *lenient.Object) (Action, error) {
	card, hasParts := p.card(o)
	notice := &picture.Notice{Card: card}
	n := &Notify{Notice: notice}
	var dismiss *Dismiss
	lenient.Field(o, "duration", &notice.Duration, lenient.Seconds(maxSpan))
	lenient.Field(o, "repeat", &notice.Repeat, lenient.Int(0, maxRepeat))
	lenient.Field(o, "sticky", &n.Sticky, lenient.Bool)
	lenient.Field(o, "priority", &n.Priority, lenient.Int(-maxPriority, maxPriority))
	lenient.Field(o, "name", &n.Name, readName)
	lenient.Field(o, "ttl", &n.TTL, lenient.Seconds(maxTTL))
	lenient.Field(o, "wake", &n.Wake, lenient.Bool)
	lenient.Field(o, "dismiss", &dismiss, readDismiss)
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
	name, err := lenient.String(maxName)(v)
	return strings.TrimSpace(name), err
}

// readDismiss takes only true and false as such: "1" and "on" may be names.
func readDismiss(v any) (*Dismiss, error) {
	switch lenient.Word(v) {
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

func textStyle(o *lenient.Object) picture.Style {
	style := picture.Style{Ink: lightInk}
	lenient.Field(o, "color", &style.Ink, readPixel)
	lenient.Field(o, "font", &style.Font, readFont)
	lenient.Field(o, "speed", &style.Speed, lenient.Number(minSpeed, maxSpeed))
	lenient.Field(o, "align", &style.Align, readAlign)
	return style
}

// readPixel reads a colour, where a bare level is that much of the light's colour.
func readPixel(v any) (picture.Pixel, error) {
	c, err := lenient.Color(v)
	if c.IsLevel {
		return picture.Level(c.R), err
	}
	return picture.RGB(c.R, c.G, c.B), err
}

// readFont returns nil for "auto".
func readFont(v any) (*font.Face, error) {
	names := []string{"auto"}
	for _, face := range font.Faces() {
		if face.Name == lenient.Word(v) {
			return face, nil
		}
		names = append(names, face.Name)
	}
	_, err := lenient.OneOf(names...)(v)
	return nil, err
}

func readAlign(v any) (picture.Align, error) {
	switch word, err := lenient.OneOf("left", "center", "centre", "right")(v); word {
	case "left":
		return picture.Left, nil
	case "right":
		return picture.Right, nil
	default:
		return picture.Center, err
	}
}
