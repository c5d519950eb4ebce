package panel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const maxNotices = 32

// overlay is content that covers the picture for a time.
type overlay struct {
	picture.Content
	// end is zero while it is sticky.
	start, end time.Time
	wake       bool
}

// notices holds what covers the picture, or waits to.
type notices struct {
	// queue is in order of priority, then of arrival.
	queue []*command.Notify
	// active is the one whose time is running, and cover is how it is shown.
	active *command.Notify
	cover  *overlay
	// identity goes over everything.
	identity *overlay
}

// top returns what covers the picture, if anything does.
func (n *notices) top(on bool) *overlay {
	switch {
	case n.identity != nil:
		return n.identity
	case n.cover != nil && (on || n.cover.wake):
		return n.cover
	}
	return nil
}

func (p *Panel) notify(j *job, notice *command.Notify) error {
	n := &p.notices
	at := -1
	if notice.Name != "" {
		at = slices.IndexFunc(n.queue, func(other *command.Notify) bool { return other.Name == notice.Name })
	}
	if at < 0 && len(n.queue) >= maxNotices {
		return fmt.Errorf("%d notifications are already queued; dismiss some, or reuse a name", maxNotices)
	}
	pixels := j.pixels()
	for i, other := range n.queue {
		if i != at {
			pixels += picture.Pixels(other.Notice)
		}
	}
	if j.pixels() > 0 && pixels > max(maxQueuedPixels, j.pixels()) {
		return errTooManyAnimations
	}
	if at < 0 {
		n.queue = append(n.queue, notice)
	} else {
		n.queue[at] = notice
	}
	slices.SortStableFunc(n.queue, func(a, b *command.Notify) int { return cmp.Compare(b.Priority, a.Priority) })

	p.chooseNotice()
	if n.active == notice {
		n.cover.start = j.zero(p.clock.now)
	}
	if n.active != notice || n.top(p.light.on) != n.cover {
		p.expectPending(j)
	}
	return nil
}

// chooseNotice gives the turn to the head of the queue, or on a panel that is
// off to the first that wakes it. One that loses its turn starts again later.
// One that nobody can see still uses up its time, so that old news does not
// pile up for the morning.
func (p *Panel) chooseNotice() {
	n := &p.notices
	var first *command.Notify
	for _, notice := range n.queue {
		if first == nil || !p.light.on && notice.Wake && !first.Wake {
			first = notice
		}
	}
	if first == n.active {
		return
	}
	n.active, n.cover, p.screen.stale = first, nil, true
	if first != nil {
		n.cover = &overlay{Content: first.Notice, start: p.clock.now, wake: first.Wake}
		if !first.Sticky {
			n.cover.end = p.clock.now.Add(first.Notice.Length(p.screen.format))
		}
	}
}

func (p *Panel) dismiss(d *command.Dismiss) {
	p.finishNotices(func(n *command.Notify) bool { return d.All || n.Name == d.Name })
}

func (p *Panel) finishNotices(match func(*command.Notify) bool) {
	p.notices.queue = slices.DeleteFunc(p.notices.queue, func(n *command.Notify) bool {
		if !match(n) {
			return false
		}
		p.announce(topics.Event{Type: topics.EventNotificationFinished, Name: n.Name})
		return true
	})
}

func (p *Panel) identify(j *job) {
	card := picture.Identify(p.Name(), p.screen.layout.Color)
	p.notices.identity = &overlay{
		Content: card, start: j.zero(p.clock.now), end: p.clock.now.Add(card.Length(p.screen.format)), wake: true,
	}
}

func (p *Panel) advanceNotices() {
	n := &p.notices
	if n.identity != nil && p.clock.due(n.identity.end) {
		n.identity, p.screen.stale = nil, true
	}
	if n.cover != nil && p.clock.due(n.cover.end) {
		p.finishNotices(func(notice *command.Notify) bool { return notice == n.active })
	}
	p.chooseNotice()
	if n.cover != nil {
		p.clock.wake(n.cover.end)
	}
}
