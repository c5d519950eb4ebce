package scene

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/internal/tick"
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

func (s *Scene) notify(t *tick.Tick, zero time.Time, c *command.Command, notice *command.Notify) (pending bool, err error) {
	n := &s.notices
	at := -1
	if notice.Name != "" {
		at = slices.IndexFunc(n.queue, func(other *command.Notify) bool { return other.Name == notice.Name })
	}
	if at < 0 && len(n.queue) >= maxNotices {
		return false, fmt.Errorf("%d notifications are already queued; dismiss some, or reuse a name", maxNotices)
	}
	pixels := 0
	for i, other := range n.queue {
		if i != at {
			pixels += other.Notice.Pixels()
		}
	}
	if err := c.FitsBeside(pixels); err != nil {
		return false, err
	}
	if at < 0 {
		n.queue = append(n.queue, notice)
	} else {
		n.queue[at] = notice
	}
	slices.SortStableFunc(n.queue, func(a, b *command.Notify) int { return cmp.Compare(b.Priority, a.Priority) })

	s.chooseNotice(t)
	if n.active == notice {
		n.cover.start = zero
	}
	return n.active != notice || n.top(s.light.on) != n.cover, nil
}

// chooseNotice gives the turn to the head of the queue, or on a panel that is
// off to the first that wakes it. One that loses its turn starts again later.
// One that nobody can see still uses up its time, so that old news does not
// pile up for the morning.
func (s *Scene) chooseNotice(t *tick.Tick) {
	n := &s.notices
	var first *command.Notify
	for _, notice := range n.queue {
		if first == nil || !s.light.on && notice.Wake && !first.Wake {
			first = notice
		}
	}
	if first == n.active {
		return
	}
	n.active, n.cover = first, nil
	if first != nil {
		n.cover = &overlay{Content: first.Notice, start: t.Now, wake: first.Wake}
		if !first.Sticky {
			n.cover.end = t.Now.Add(first.Notice.Length(s.screen.format))
		}
	}
}

func (s *Scene) finishNotices(match func(*command.Notify) bool) {
	s.notices.queue = slices.DeleteFunc(s.notices.queue, func(n *command.Notify) bool {
		if !match(n) {
			return false
		}
		s.events = append(s.events, topics.Event{Type: topics.EventNotificationFinished, Name: n.Name})
		return true
	})
}

func (s *Scene) identify(t *tick.Tick, zero time.Time) {
	card := picture.Identify(s.panel.Name, s.panel.ColorOrder)
	s.notices.identity = &overlay{
		Content: card, start: zero, end: t.Now.Add(card.Length(s.screen.format)), wake: true,
	}
}

func (s *Scene) advanceNotices(t *tick.Tick) {
	n := &s.notices
	if n.identity != nil && t.Due(n.identity.end) {
		n.identity = nil
	}
	if n.cover != nil && t.Due(n.cover.end) {
		s.finishNotices(func(notice *command.Notify) bool { return notice == n.active })
	}
	s.chooseNotice(t)
	if n.cover != nil {
		t.Wake(n.cover.end)
	}
}
