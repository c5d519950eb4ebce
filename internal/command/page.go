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
	Content picture.Content
	// Order sorts the pages. A lower one goes first.
	Order int
	// Duration is the least time for each of the page's turns.
	Duration time.Duration
	// TTL removes the page after that long, unless it is zero.
	TTL time.Duration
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
	if t.Move == Pause || t.Move == Resume {
		return Traits{Follows: true, Sets: Pages}
	}
	return Traits{Follows: true, Momentary: true}
}

// ChangesPage reports whether the command turns to a page.
func (t *Turn) ChangesPage() bool { return t.Move == Next || t.Move == Previous || t.Show != "" }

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

// parsePage reads the payload of page/<name>/set, which gives a [Page] or a [RemovePage].
func (p *parser) parsePage(o *lenient.Object) (Action, error) {
	if p.cmd.Page == "" {
		return nil, errors.New("a page needs its name in the topic, as in page/power/set")
	}
	if err := topics.ValidName(p.cmd.Page); err != nil {
		return nil, fmt.Errorf("the page's name: %w", err)
	}
	p.warnOfUnusedStyle(o)

	page := &Page{}
	var ops []picture.Op
	var effect string
	hasText := o.Has("text")
	card, hasCard := p.readCard(o)
	hasOps := lenient.Field(o, "ops", &ops, p.readOps)
	hasEffect := lenient.Field(o, "effect", &effect, lenient.OneOf(picture.Effects()...))
	lenient.Field(o, "order", &page.Order, lenient.Int(-maxOrder, maxOrder))
	lenient.Field(o, "duration", &page.Duration, lenient.Seconds(maxDuration))
	lenient.Field(o, "ttl", &page.TTL, lenient.Seconds(maxTTL))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if page.Duration == 0 {
		page.Duration = defaultTurn
	}
	page.Duration = max(page.Duration, shortestTurn)

	switch {
	case countTrue(hasCard, hasOps, hasEffect) > 1:
		return nil, errors.New(`a page has only one of "ops", "effect", and a "text" with its parts`)
	case hasOps:
		page.Content = p.drawOnLoad(ops)
	case hasEffect:
		page.Content, _ = picture.Effect(effect) // The name has been checked.
	case hasCard:
		page.Content = card
	case hasText: // The text is empty.
		return &RemovePage{}, nil
	default:
		return nil, errors.New(`a page needs "text", "icon", "image", "progress", "countdown", "time", "ops" or "effect"; an empty payload removes it`)
	}
	return page, nil
}

// warnOfUnusedStyle warns of the keys for a text's style or label on a page that is a
// drawing or an effect. Call it before those keys are read.
func (p *parser) warnOfUnusedStyle(o *lenient.Object) {
	if !o.Has("ops") && !o.Has("effect") {
		return
	}
	for _, key := range []string{"color", "font", "speed", "align", "label"} {
		if o.Has(key) {
			p.cmd.Warn("%q is left out, since only a page with a text has one", key)
		}
	}
}

// drawOnLoad returns a canvas on which [Command.Load] draws ops, once it has decoded their images.
func (p *parser) drawOnLoad(ops []picture.Op) *picture.Canvas {
	canvas := picture.NewCanvas(p.format)
	decodeImages := p.cmd.load
	p.cmd.load = func() error {
		if err := decodeImages(); err != nil {
			return err
		}
		canvas.Draw(ops)
		return nil
	}
	return canvas
}

// parseTurn reads the payload of pages/set.
func parseTurn(o *lenient.Object) (*Turn, error) {
	t := &Turn{}
	lenient.Field(o, "action", &t.Move, lenient.OneOf(Next, Previous, Pause, Resume, Clear))
	lenient.Field(o, "show", &t.Show, readName)
	if err := o.Done(); err != nil {
		return nil, err
	}
	if countTrue(t.Move != "", t.Show != "") != 1 {
		return nil, errors.New(`expected next, previous, pause, resume or clear, or {"show":"<name>"}`)
	}
	return t, nil
}
