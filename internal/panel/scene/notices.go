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
	// defaultNoticeTTL is how long a notification without a ttl may wait for its turn.
	defaultNoticeTTL = 10 * time.Minute
)

// notice is a queued notification. While it waits, its layer has no start and
// expires when it has waited too long. While it has its turn, its layer has a
// start and expires when the turn is over. A sticky one never expires.
type notice struct {
	layer
	*command.Notify
}

// notices holds the notifications that cover the picture, or wait to.
type notices struct {
	// queue is in order of arrival.
	queue []*notice
	// active is the one in the queue that has its turn. It uses up its time even
	// on a panel that is off, so that old news does not pile up for the morning.
	active *notice
	// identity is the answer to the identify command. It is not in the queue,
	// and shows over all that are.
	identity *notice
}

// visible returns the notice that covers the picture, or nil. on says whether the panel is on.
func (n *notices) visible(on bool) *notice {
	switch {
	case n.identity != nil:
		return n.identity
	case n.active != nil && (on || n.active.Wake):
		return n.active
	default:
		return nil
	}
}

// find returns the queued notice with that name, or nil. An empty name matches none.
func (n *notices) find(name string) *notice {
	for _, queued := range n.queue {
		if name != "" && queued.Name == name {
			return queued
		}
	}
	return nil
}

// pixelsExcept returns the pixels in the animations of all queued notices but one, which may be nil.
func (n *notices) pixelsExcept(except *notice) int {
	pixels := 0
	for _, queued := range n.queue {
		if queued != except {
			pixels += queued.Notice.Pixels()
		}
	}
	return pixels
}

// notify queues a notification, or updates the one that has its name.
func (s *Scene) notify(t *schedule.Tick, c *command.Command, given *command.Notify) error {
	n, err := s.placeInQueue(c, given)
	if err != nil {
		return err
	}
	next := s.successor(t, &n.layer, c, given.Notice)
	n.layer = next
	n.Notify = given
	n.wait(t)
	s.chooseNotice(t)
	if s.notices.active == n {
		// Its time runs afresh, but its animation may go on from the one that it updates.
		n.beginTurn(t, s.Format(), next.start, animationStart(t, c))
	}
	return nil
}

// placeInQueue returns the entry for a notification: the one that has its name,
// or else a new one. In a full queue that pushes out the oldest of the lowest priority.
func (s *Scene) placeInQueue(c *command.Command, given *command.Notify) (*notice, error) {
	n := &s.notices
	entry := n.find(given.Name)
	var evicted *notice
	if entry == nil && len(n.queue) >= maxNotices {
		evicted = slices.MinFunc(n.queue, func(a, b *notice) int { return cmp.Compare(a.Priority, b.Priority) })
		if evicted.Priority > given.Priority {
			return nil, fmt.Errorf("%d notifications of a higher priority are already queued; dismiss some, or reuse a name", maxNotices)
		}
	}
	leaving := cmp.Or(entry, evicted)
	if err := c.FitsBeside(n.pixelsExcept(leaving)); err != nil {
		return nil, err
	}

	if evicted != nil {
		s.finishNotice(evicted)
	}
	if entry == nil {
		entry = &notice{}
		n.queue = append(n.queue, entry)
	}
	return entry, nil
}

// wait makes a notice wait for a turn, which will start from the beginning.
func (n *notice) wait(t *schedule.Tick) {
	n.start = time.Time{}
	n.expiry = expiry{}
	if !n.Sticky {
		n.expireAfter(t, cmp.Or(n.TTL, defaultNoticeTTL))
	}
}

// beginTurn runs a notice's time from now. Its animation counts from start. since
// is when it was due, which is after start if it continues an earlier animation.
func (n *notice) beginTurn(t *schedule.Tick, f picture.Format, start, since time.Time) {
	n.start = start
	n.expiry = expiry{}
	if !n.Sticky {
		length := n.Notice.Length(f, t.Wall(start), t.Wall(since))
		n.expireAfter(t, length-since.Sub(start))
	}
}

// chooseNotice gives the turn to the notice that goes first. One that loses its turn waits again.
func (s *Scene) chooseNotice(t *schedule.Tick) {
	n := &s.notices
	var first *notice
	for _, queued := range n.queue {
		if first == nil || queued.outranks(first, s.light.on) {
			first = queued
		}
	}
	if first == n.active {
		return
	}
	if n.active != nil {
		n.active.wait(t)
	}
	n.active = first
	if first != nil {
		first.beginTurn(t, s.Format(), t.Now, t.Now)
	}
}

// outranks reports whether n goes before an older notice. on says whether the panel is on.
func (n *notice) outranks(older *notice, on bool) bool {
	switch {
	case !on && n.Wake != older.Wake:
		return n.Wake // Only this one can be seen.
	case n.Priority != older.Priority:
		return n.Priority > older.Priority
	default:
		return older.Sticky && !n.Sticky // Otherwise a sticky one would hold it back for ever.
	}
}

// finishNotice removes a notice from the queue, and announces that.
func (s *Scene) finishNotice(n *notice) {
	s.notices.queue = slices.DeleteFunc(s.notices.queue, func(queued *notice) bool { return queued == n })
	s.events = append(s.events, topics.Event{Type: topics.EventNotificationFinished, Name: n.Name})
}

func (s *Scene) dismiss(d *command.Dismiss) {
	for _, n := range slices.Clone(s.notices.queue) {
		if d.All || n.Name == d.Name {
			s.finishNotice(n)
		}
	}
}

// identify shows the panel's origin, colour order and name, even if it is off.
func (s *Scene) identify(t *schedule.Tick, start time.Time) {
	content := picture.Identify(s.panel.Name, s.panel.ColorOrder)
	n := &notice{layer: layer{Content: content}, Notify: &command.Notify{Notice: content, Wake: true}}
	n.beginTurn(t, s.Format(), start, start)
	s.notices.identity = n
}

// advanceNotices finishes the notices whose time is up, and passes the turn on.
func (s *Scene) advanceNotices(t *schedule.Tick) {
	n := &s.notices
	if n.identity != nil {
		expired := n.identity.expiredOrWakeAt(t)
		if expired {
			n.identity = nil
		}
	}
	for i := 0; i < len(n.queue); {
		queued := n.queue[i]
		s.watchCountdown(t, &queued.layer, queued.Name)
		expired := queued.expiredOrWakeAt(t)
		if expired {
			s.finishNotice(queued) // The next one moves up to i.
		} else {
			i++
		}
	}
	s.chooseNotice(t)
	if n.active != nil {
		t.WakeAt(n.active.end)
	}
}
