package scene

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	maxPages     = 32
	maxPageBytes = 4 << 20
	// maxCatchUp is how late a turn may be and still count from when it was due.
	// That keeps the pages of several panels in step.
	maxCatchUp = 500 * time.Millisecond
)

// page's layer has no start while it is not being seen.
type page struct {
	layer
	name     string
	order    int
	duration time.Duration
	// made is when its command came.
	made time.Time
}

// pages are named screens that take turns.
type pages struct {
	// list is in the order of the turns, and names has their names.
	list    []*page
	names   []string
	current *page
	// chosen is clear until a page has had a turn.
	chosen, paused bool
	// turn is that of the current page. Its end is zero until it has been worked out.
	turn interval
}

func (p *pages) shown() *layer {
	if p.current == nil {
		return nil
	}
	return &p.current.layer
}

func (p *pages) find(name string) *page {
	if i := slices.Index(p.names, name); i >= 0 {
		return p.list[i]
	}
	return nil
}

// arrange follows a change of the list.
func (p *pages) arrange() {
	slices.SortFunc(p.list, func(a, b *page) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.name, b.name)) })
	p.names = make([]string, len(p.list))
	for i, page := range p.list {
		p.names[i] = page.name
	}
	// Of pages that come together, the first in their order begins.
	if len(p.list) > 0 && !p.chosen {
		p.current = p.list[0]
	}
}

func (p *pages) turnTo(to *page, start time.Time) {
	if p.current != nil {
		p.current.start = time.Time{}
	}
	p.current, p.turn, p.chosen = to, interval{start: start}, to != nil
	if to != nil {
		to.start = start
	}
}

// neighbour returns the page that many places after the current one.
func (p *pages) neighbour(places int) *page {
	n := len(p.list)
	return p.list[(slices.Index(p.list, p.current)+places+n)%n]
}

func (s *Scene) setPage(t *schedule.Tick, c *command.Command, given *command.Page) error {
	p := &s.pages
	old := p.find(c.Page)
	size, pixels := len(c.Payload), 0
	for _, other := range p.list {
		if other != old {
			size, pixels = size+len(other.source.Payload), pixels+picture.Pixels(other.Content)
		}
	}
	switch {
	case old == nil && len(p.list) >= maxPages:
		return fmt.Errorf("the panel already has %d pages; remove one, with an empty payload", maxPages)
	case size > maxPageBytes:
		return errors.New("the pages of a panel may have 4 MiB in all")
	}
	if err := c.FitsBeside(pixels); err != nil {
		return err
	}

	if (len(p.list) == 0 || c.FirstPage) && !c.Overtaken { // or the first page would not be seen
		s.replace(layer{}, layer{})
	}
	if old == nil {
		old = &page{name: c.Page}
		p.list = append(p.list, old)
	}
	next := old.succeed(t, s.Format(), c, given.Content)
	next.expireAfter(t, given.TTL)
	// Once its time is up a page's scroll does not begin again, or it could keep its turn for ever.
	overtime := len(p.list) > 1 && !p.paused && !t.Now.Before(p.turn.start.Add(old.duration))
	if old.start.IsZero() || overtime && next.start.Equal(t.Now) {
		next.start = old.start
	}
	old.layer, old.order, old.duration, old.made = next, given.Order, given.Duration, t.Now
	if old == p.current {
		p.turn.end = time.Time{}
	}
	p.arrange()
	return nil
}

func (p *pages) remove(gone *page) {
	if gone == nil {
		return
	}
	if len(p.list) == 1 {
		p.turnTo(nil, time.Time{})
	} else if gone == p.current {
		p.turnTo(p.neighbour(1), time.Time{})
	}
	p.list = slices.DeleteFunc(p.list, func(other *page) bool { return other == gone })
	p.arrange()
}

func (s *Scene) turnPages(turn *command.Turn) (pending bool, err error) {
	p := &s.pages
	to := p.find(turn.Show)
	switch {
	case turn.Move == command.Pause || turn.Move == command.Resume:
		p.paused = turn.Move == command.Pause
	case turn.Move == command.Clear:
		*p = pages{paused: p.paused}
	case len(p.list) == 0:
		return false, errors.New("the panel has no pages")
	case turn.Move == command.Next:
		to = p.neighbour(1)
	case turn.Move == command.Previous:
		to = p.neighbour(-1)
	case to == nil:
		return false, fmt.Errorf("there is no page %q; there are %s", turn.Show, strings.Join(p.names, ", "))
	}
	if to != nil {
		p.turnTo(to, time.Time{})
	}
	return to != nil && s.lasting() != p.shown(), nil
}

func (s *Scene) expirePages(t *schedule.Tick) {
	for i := len(s.pages.list) - 1; i >= 0; i-- {
		page := s.pages.list[i]
		if s.watchCountdown(t, &page.layer, page.name); page.expired(t) {
			s.pages.remove(page)
		}
	}
}

// turnIfDue gives the next page its turn when that is due. While they are not seen
// the pages stand still, and the current one then begins its turn again.
func (s *Scene) turnIfDue(t *schedule.Tick, seen bool) {
	p := &s.pages
	switch {
	case p.current == nil:
		return
	case !seen:
		p.turnTo(p.current, time.Time{})
		return
	case p.current.start.IsZero():
		p.turnTo(p.current, t.Now)
	}
	if p.paused || len(p.list) == 1 {
		p.turn.end = time.Time{}
		return
	}
	if p.turn.end.IsZero() {
		p.turn.end = s.endOfTurn(t)
	}
	if t.ReachedOrWakeAt(p.turn.end) {
		start := p.turn.end
		if t.Now.Sub(start) > min(maxCatchUp, p.neighbour(1).duration/2) {
			start = t.Now
		}
		p.turnTo(p.neighbour(1), start)
		p.turn.end = s.endOfTurn(t)
		t.WakeAt(p.turn.end)
	}
}

// endOfTurn lets a scroll that is under way finish.
func (s *Scene) endOfTurn(t *schedule.Tick) time.Time {
	page := s.pages.current
	least := max(s.pages.turn.start.Add(page.duration).Sub(page.start), t.Now.Sub(page.start))
	if card := page.card(); card != nil {
		least = card.Length(s.Format(), t.Wall(page.start), least)
	}
	return page.start.Add(least)
}

// Pages is valid until the scene changes.
func (s *Scene) Pages() topics.PageList {
	return topics.PageList{Pages: s.pages.names, Paused: s.pages.paused}
}
