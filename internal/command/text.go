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

// ClearText removes the content if that is a text. It leaves other content, and an effect.
type ClearText struct{}

func (*ClearText) traits() Traits { return Traits{Follows: true} }

// parseText reads the payload of text/set.
func (p *parser) parseText(o *lenient.Object) (Action, error) {
	var onlyText bool
	lenient.Field(o, "only_text", &onlyText, lenient.Bool)
	hasText := o.Has("text")
	card, hasParts := p.readCard(o)
	show := &Show{Content: card}
	lenient.Field(o, "ttl", &show.TTL, lenient.Seconds(maxTTL))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if !hasText && !hasParts {
		return nil, errors.New(`the key "text" is missing or null; {"text":""} clears the text`)
	}
	if onlyText && !hasParts {
		return &ClearText{}, nil
	}
	return show, nil
}
