package command

import (
	"errors"
	"fmt"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	defaultTurn = 7 * time.Second
	// shortestTurn keeps pages from turning faster than a bus can show them.
	shortestTurn = 100 * time.Millisecond
	maxOrder     = 1_000_000
)

// Page adds or updates the page that its [Source] names.
type Page struct {
	Content       picture.Content
	Order         int
	Duration, TTL time.Duration
}

func (*Page) traits() Traits { return Traits{Follows: true, Sets: Pages} }
func (p *Page) pixels() int  { return picture.Pixels(p.Content) }

// RemovePage removes the page that its [Source] names.
type RemovePage struct{}

func (*RemovePage) traits() Traits { return Traits{Follows: true, Sets: Pages} }

// Turn steers the pages. It has a Move, or else the name of a page to Show.
type Turn struct {
	Move Move
	Show string
}

func (t *Turn) traits() Traits {
	lasts := t.Move == Pause || t.Move == Resume
	return Traits{Momentary: !lasts, Follows: true, Sets: when(lasts, Pages)}
}

// Move is something that can be done to the pages.
type Move string

// The moves.
const (
	Next     Move = "next"
	Previous Move = "previous"
	Pause    Move = "pause"
	Resume   Move = "resume"
	Clear    Move = "clear"
)

func (p *parser) page(text string) (Action, error) {
	if p.cmd.Page == "" {
		return nil, errors.New("a page needs its name in the topic, as in page/power/set")
	}
	if err := topics.ValidName(p.cmd.Page); err != nil {
		return nil, fmt.Errorf("the page's name: %w", err)
	}
	o, page := p.object(text, "text", text), &Page{}
	var ops []picture.Op
	var effect string
	hasText := o.Has("text")
	for _, key := range []string{"color", "font", "speed", "align"} {
		if o.Has(key) && (o.Has("ops") || o.Has("effect")) {
			p.warn("%q is left out, since only a page with a text has one", key)
		}
	}
	card, hasCard := p.card(o)
	hasOps := lenient.Field(o, "ops", &ops, p.readOps)
	hasEffect := lenient.Field(o, "effect", &effect, lenient.OneOf(picture.Effects()...))
	lenient.Field(o, "order", &page.Order, lenient.Int(-maxOrder, maxOrder))
	lenient.Field(o, "duration", &page.Duration, lenient.Seconds(maxSpan))
	lenient.Field(o, "ttl", &page.TTL, lenient.Seconds(maxTTL))
	if page.Duration == 0 {
		page.Duration = defaultTurn
	}
	page.Duration = max(page.Duration, shortestTurn)

	switch err := o.Done(); {
	case err != nil:
		return nil, err
	case hasCard && (hasOps || hasEffect) || hasOps && hasEffect:
		return nil, errors.New(`a page has only one of "ops", "effect", and a "text" with its parts`)
	case hasOps:
		canvas, loadImages := picture.NewCanvas(p.format), p.cmd.load
		page.Content, p.cmd.load = canvas, func() error {
			err := loadImages()
			if err == nil {
				canvas.Draw(ops)
			}
			return err
		}
	case hasEffect:
		page.Content, _ = picture.Effect(effect)
	case hasCard:
		page.Content = card
	case hasText:
		return &RemovePage{}, nil
	default:
		return nil, errors.New(`a page needs "text", "icon", "image", "progress", "countdown", "ops" or "effect"; an empty payload removes it`)
	}
	return page, nil
}

func pages(o *lenient.Object) (*Turn, error) {
	t := &Turn{}
	lenient.Field(o, "action", &t.Move, lenient.OneOf(Next, Previous, Pause, Resume, Clear))
	lenient.Field(o, "show", &t.Show, readName)
	if err := o.Done(); err != nil {
		return nil, err
	}
	if (t.Move == "") == (t.Show == "") {
		return nil, errors.New(`expected next, previous, pause, resume or clear, or {"show":"<name>"}`)
	}
	return t, nil
}
