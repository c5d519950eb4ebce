package scene

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	maxNotices = 32
	// longestWait is how long a notification with no ttl is still news.
	longestWait = 10 * time.Minute
)

// notice is a notification. Its layer has a start only while it has its turn,
// and expires when that is over, or when it has waited too long.
type notice struct {
	layer
	*command.Notify
}

// notices holds what covers the picture, or waits to.
type notices struct {
	// queue is in order of arrival.
	queue []*notice
	// active is the one whose time is running.
	active *notice
	// identity goes over everything.
	identity *notice
}

// cover returns what covers the picture, if anything does.
func (n *notices) cover(on bool) *notice {
	switch {
	case n.identity != nil:
		return n.identity
	case n.active != nil && (on || n.active.Wake):
		return n.active
	}
	return nil
}

func (s *Scene) notify(t *schedule.Tick, c *command.Command, given *command.Notify) (pending bool, err error) {
	n := &s.notices
	var old, lowest *notice
	pixels := 0
	for _, other := range n.queue {
		if given.Name != "" && other.Name == given.Name {
			old = other
			continue
		}
		if pixels += other.Notice.Pixels(); lowest == nil || other.Priority < lowest.Priority {
			lowest = other
		}
	}
	full := old == nil && len(n.queue) >= maxNotices
	if full && lowest.Priority > given.Priority {
		return false, fmt.Errorf("%d notifications of a higher priority are already queued; dismiss some, or reuse a name", maxNotices)
	}
	if err := c.FitsBeside(pixels); err != nil {
		return false, err
	}
	if full {
		s.finishNotices(func(other *notice) bool { return other == lowest })
	}
	if old == nil {
		old = &notice{}
		n.queue = append(n.queue, old)
	}

	next := old.succeed(t, s.Format(), c, given.Notice)
	old.layer, old.Notify = next, given
	old.wait(t)
	if s.chooseNotice(t); n.active == old {
		s.begin(t, old, next.start, zero(t, c))
	}
	return n.cover(s.light.on) != old, nil
}

// wait takes a notice's turn away. It starts again later.
func (n *notice) wait(t *schedule.Tick) {
	if n.start, n.expiry = (time.Time{}), (expiry{}); !n.Sticky {
		n.expireAfter(t, cmp.Or(n.TTL, longestWait))
	}
}

// begin runs a notice's time from now. Its animation began at start, and was asked for at asked.
func (s *Scene) begin(t *schedule.Tick, n *notice, start, asked time.Time) {
	if n.start, n.expiry = start, (expiry{}); !n.Sticky {
		n.expireAfter(t, n.Notice.Length(s.Format(), t.Wall(start), t.Wall(asked))-asked.Sub(start))
	}
}

// chooseNotice gives the turn to the oldest of the highest priority. A timed one
// goes before a sticky one, and on a panel that is off, one that wakes it before
// all others. One that nobody can see still uses up its time, so that old news
// does not pile up for the morning.
func (s *Scene) chooseNotice(t *schedule.Tick) {
	n := &s.notices
	var first *notice
	if len(n.queue) > 0 {
		first = slices.MinFunc(n.queue, func(a, b *notice) int {
			return cmp.Or(trueFirst(a.Wake && !s.light.on, b.Wake && !s.light.on), cmp.Compare(b.Priority, a.Priority), trueFirst(!a.Sticky, !b.Sticky))
		})
	}
	if first == n.active {
		return
	}
	if n.active != nil {
		n.active.wait(t)
	}
	if n.active = first; first != nil {
		s.begin(t, first, t.Now, t.Now)
	}
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (s *Scene) finishNotices(match func(*notice) bool) {
	s.notices.queue = slices.DeleteFunc(s.notices.queue, func(n *notice) bool {
		if !match(n) {
			return false
		}
		s.events = append(s.events, topics.Event{Type: topics.EventNotificationFinished, Name: n.Name})
		return true
	})
}

func (s *Scene) identify(t *schedule.Tick, start time.Time) {
	card := picture.Identify(s.panel.Name, s.panel.ColorOrder)
	s.notices.identity = &notice{layer{Content: card}, &command.Notify{Notice: card, Wake: true}}
	s.begin(t, s.notices.identity, start, start)
}

func (s *Scene) advanceNotices(t *schedule.Tick) {
	n := &s.notices
	if n.identity != nil && n.identity.expired(t) {
		n.identity = nil
	}
	s.finishNotices(func(n *notice) bool {
		s.watchCountdown(t, &n.layer, n.Name)
		return n.expired(t)
	})
	if s.chooseNotice(t); n.active != nil {
		t.WakeAt(n.active.end)
	}
}
