package scene

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// lastSavableYear is the last that a time in the state file can have.
const lastSavableYear = 9999

// layer is something to show. The zero value is an empty layer.
type layer struct {
	picture.Content
	// start is when its animation began.
	start time.Time
	expiry
	// effect is the name of the effect, if it is one.
	effect string
	// source is the command that made it, from which it is made again after a
	// restart. A still needs none, since its pixels are saved.
	source *command.Source
	// fingerprint is the [command.Command.Fingerprint] of source.
	fingerprint uint64
	// countdownEnd is when its countdown ends, by the system clock. It is zero if
	// there is none, or once the end has been announced.
	countdownEnd time.Time
}

func (l *layer) isEmpty() bool { return l.Content == nil }

// card returns the layer's card, or nil if it shows something else.
func (l *layer) card() *picture.Card {
	if notice, ok := l.Content.(*picture.Notice); ok {
		return notice.Card
	}
	card, _ := l.Content.(*picture.Card)
	return card
}

// isBlankText reports whether the layer is a text with nothing in it.
func (l *layer) isBlankText() bool {
	card := l.card()
	return card != nil && card.Blank()
}

// paint renders the layer as it looks now, and returns when it next changes, or the zero time.
func (l *layer) paint(t *schedule.Tick, canvas *picture.Canvas) time.Time {
	start := schedule.Earlier(l.start, t.Now) // A layer that has not started is at its beginning.
	next := l.Render(canvas, t.Wall(start), t.Wall(t.Now))
	return t.Steady(next)
}

// top returns the first of some layers that is neither nil nor empty, or else s.nothing.
func (s *Scene) top(layers ...*layer) *layer {
	for _, l := range layers {
		if l != nil && !l.isEmpty() {
			return l
		}
	}
	return &s.nothing
}

// lastingLayer returns the layer that shows when there is no notification and no
// stream. Those two soon pass, so the state and a drawing refer to this one.
func (s *Scene) lastingLayer() *layer {
	return s.top(&s.effect, &s.content, s.pages.currentLayer())
}

// successor returns the layer that replaces old with the content of a command.
func (s *Scene) successor(t *schedule.Tick, old *layer, c *command.Command, content picture.Content) layer {
	next := layer{Content: content, start: animationStart(t, c), source: &c.Source, fingerprint: c.Fingerprint}
	if c.At.IsZero() && !old.start.IsZero() {
		next.start = s.continuedStart(t, old, &next)
	}
	if card := next.card(); card != nil {
		// Announce the end of a countdown if it is still ahead, or if old was about to announce it.
		end := card.CountdownEnd()
		isAhead := end.After(t.Wall(t.Now)) && end.UTC().Year() <= lastSavableYear
		if isAhead || end.Equal(old.countdownEnd) {
			next.countdownEnd = end
		}
	}
	return next
}

// continuedStart returns the start for a layer that replaces a running one. That is
// now, unless the animation should go on from where it is: when a text differs only
// in its numbers, and when the same content is sent again. An animation that has
// ended has no place to keep, so sending that again plays it again.
func (s *Scene) continuedStart(t *schedule.Tick, old, next *layer) time.Time {
	if card := next.card(); card != nil {
		start := t.Steady(card.Continue(old.Content, s.Format(), t.Wall(old.start), t.Wall(t.Now)))
		if !start.Equal(t.Now) {
			return start
		}
	}
	if next.fingerprint == 0 || next.fingerprint != old.fingerprint {
		return t.Now
	}
	nextChange := old.paint(t, s.screen.canvas) // The canvas is free between renders.
	if nextChange.IsZero() {
		return t.Now
	}
	return old.start
}

// animationStart returns when a command's animation begins: at its "at", so that
// panels which get it at different times move together, and otherwise now.
func animationStart(t *schedule.Tick, c *command.Command) time.Time {
	return schedule.Earlier(t.Steady(c.At), t.Now)
}

// watchCountdown announces the end of a layer's countdown, whether or not the
// layer is seen, or books a step for then. name is that of its page or notification.
func (s *Scene) watchCountdown(t *schedule.Tick, l *layer, name string) {
	ended := t.ReachedOrWakeAt(t.Steady(l.countdownEnd))
	if ended {
		l.countdownEnd = time.Time{}
		s.events = append(s.events, topics.Event{Type: topics.EventCountdownFinished, Name: name})
	}
}

// expiry is when a layer is removed. The zero value is never.
type expiry struct {
	ttl time.Duration
	end time.Time
	// savedEnd is the end from the state file, by the system clock. After a restart
	// the layer goes at savedEnd, or at end, which is then a whole ttl after the
	// restart. The latter limits the wait on a board whose clock starts far behind.
	savedEnd time.Time
}

// expireAfter sets a time to live, from now. A ttl of 0 changes nothing.
func (e *expiry) expireAfter(t *schedule.Tick, ttl time.Duration) {
	if ttl > 0 {
		*e = expiry{ttl: ttl, end: t.Now.Add(ttl)}
	}
}

// expiredOrWakeAt reports whether the time is up, and otherwise books a step for then.
func (e *expiry) expiredOrWakeAt(t *schedule.Tick) (expired bool) {
	return t.ReachedOrWakeAt(schedule.Earlier(e.end, t.Steady(e.savedEnd)))
}
