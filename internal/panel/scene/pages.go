package scene

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	maxPages = 32
	// maxPageBytes limits the payloads of all pages, which the state file holds.
	maxPageBytes = 4 << 20
)

// page is one of the named screens. Its layer has a start only once its turn has begun.
type page struct {
	layer
	name  string
	order int
	// duration is the least time for each of its turns.
	duration time.Duration
	// received is when its command arrived.
	received time.Time
}

// pages are named screens that take turns.
type pages struct {
	// list is in the order of the turns.
	list []*page
	// names has the names of list, so that [Scene.Pages] need not allocate.
	names []string

	// current is the page whose turn it is. It is nil only if list is empty.
	current *page
	// begun is set once a page has been made current by a step or a command. Until
	// then, current follows the first of list.
	begun bool
	// paused keeps the current page up.
	paused bool
	// turn is the time of the current page. Its end is zero until it has been worked out.
	turn interval
	// stoppedAt is zero while the turn is being seen. While it is hidden, it is the
	// time up to which the turn has been put off: see [pages.putOffTurn].
	stoppedAt time.Time
}

// Pages returns the list to publish. It is valid only until the scene changes.
func (s *Scene) Pages() topics.PageList {
	return topics.PageList{Pages: s.pages.names, Paused: s.pages.paused}
}

// currentLayer returns the layer of the current page, or nil if there are no pages.
func (p *pages) currentLayer() *layer {
	if p.current == nil {
		return nil
	}
	return &p.current.layer
}

// find returns the page with that name, or nil.
func (p *pages) find(name string) *page {
	if i := slices.Index(p.names, name); i >= 0 {
		return p.list[i]
	}
	return nil
}

// sort puts the list in order. Call it after each change to the list.
func (p *pages) sort() {
	slices.SortFunc(p.list, func(a, b *page) int {
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.name, b.name))
	})
	p.names = make([]string, len(p.list))
	for i, page := range p.list {
		p.names[i] = page.name
	}
	// Of the pages that arrive in one step, as in a replay, the first in their order begins.
	if len(p.list) > 0 && !p.begun {
		p.current = p.list[0]
	}
}

// checkRoom returns an error if the page of a command would exceed a limit.
// replaced is the page that it updates, or nil.
func (p *pages) checkRoom(c *command.Command, replaced *page) error {
	if replaced == nil && len(p.list) >= maxPages {
		return fmt.Errorf("the panel already has %d pages; remove one, with an empty payload", maxPages)
	}
	var otherBytes, otherPixels int
	for _, other := range p.list {
		if other != replaced {
			otherBytes += len(other.source.Payload)
			otherPixels += picture.Pixels(other.Content)
		}
	}
	if otherBytes+len(c.Payload) > maxPageBytes {
		return errors.New("the pages of a panel may have 4 MiB in all")
	}
	return c.FitsBeside(otherPixels)
}

// setPage adds or updates a page. An update keeps the page's turn.
func (s *Scene) setPage(t *schedule.Tick, c *command.Command, given *command.Page) error {
	p := &s.pages
	target := p.find(c.Page)
	if err := p.checkRoom(c, target); err != nil {
		return err
	}
	// The first page would otherwise stay hidden under the plain light of a new panel.
	isFirst := len(p.list) == 0 || c.FirstPage
	if isFirst && !c.Overtaken {
		s.uncoverPages()
	}
	if target == nil {
		target = &page{name: c.Page}
		p.list = append(p.list, target)
	}

	p.putOffTurn(t.Now)
	next := s.successor(t, &target.layer, c, given.Content)
	next.expireAfter(t, given.TTL)
	hasTurn := !target.start.IsZero()
	restarts := next.start.Equal(t.Now)
	// A turn lasts until its scroll is finished. So in overtime the scroll must not
	// start again, or a page that is updated often would keep its turn for ever.
	if !hasTurn || restarts && p.inOvertime(t.Now) {
		next.start = target.start
	}
	target.layer = next
	target.order = given.Order
	target.duration = given.Duration
	target.received = t.Now
	if target == p.current {
		p.turn.end = time.Time{} // Its duration or the length of its scroll may have changed.
	}
	p.sort()
	return nil
}

// remove removes a page, unless that is nil. If it has the turn, the next page gets it.
func (p *pages) remove(gone *page) {
	if gone == nil {
		return
	}
	if len(p.list) == 1 {
		p.turnTo(nil)
	} else if gone == p.current {
		p.turnTo(p.neighbour(1))
	}
	p.list = slices.DeleteFunc(p.list, func(other *page) bool { return other == gone })
	p.sort()
}

// expirePages removes the pages whose ttl has run out, and watches their countdowns.
func (s *Scene) expirePages(t *schedule.Tick) {
	for i := len(s.pages.list) - 1; i >= 0; i-- { // Backwards, since pages are removed on the way.
		page := s.pages.list[i]
		s.watchCountdown(t, &page.layer, page.name)
		expired := page.expiredOrWakeAt(t)
		if expired {
			s.pages.remove(page)
		}
	}
}
