package command

import (
	"errors"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// Show is a frame or a text.
type Show struct {
	// Content is a *picture.Canvas if it is a still frame, and a *picture.Card if it is a text.
	Content picture.Content
	TTL     time.Duration
}

func (*Show) traits() Traits { return Traits{Sets: Content, Replaces: Content, Yields: Content} }
func (s *Show) pixels() int  { return picture.Pixels(s.Content) }

// ClearText removes the content if that is a text, and leaves all else.
type ClearText struct{}

func (*ClearText) traits() Traits { return Traits{Follows: true} }

const (
	minSpeed, maxSpeed = 0.1, 1000
	maxRepeat          = 1000
	maxPriority        = 1_000_000
)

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
