package scene

import (
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// layer is something to show. It is empty while it has no Content.
type layer struct {
	picture.Content
	start time.Time
	expiry
	// effect is the name of the effect, if it is one.
	effect string
	// source is the command that made it, from which it is made again after a
	// restart. A still needs none, since its pixels are saved.
	source *command.Source
	// countdown is when its countdown ends, until that has been announced.
	countdown time.Time
}

// top returns the highest of some layers that has something, or an empty one.
func (s *Scene) top(layers ...*layer) *layer {
	for _, l := range layers {
		if l != nil && l.Content != nil {
			return l
		}
	}
	return &s.nothing
}

// lasting returns what is up, but for what only passes over it.
func (s *Scene) lasting() *layer { return s.top(&s.effect, &s.content, s.pages.shown()) }

// card returns the layer's card, or nil.
func (l *layer) card() *picture.Card {
	if notice, ok := l.Content.(*picture.Notice); ok {
		return notice.Card
	}
	card, _ := l.Content.(*picture.Card)
	return card
}

// succeed returns the layer for a command's content, which takes the place of
// l. If it says much the same, it keeps the place of the scroll.
func (l *layer) succeed(t *schedule.Tick, f picture.Format, c *command.Command, content picture.Content) layer {
	next, now := layer{Content: content, start: zero(t, c), source: &c.Source}, t.Wall(t.Now)
	card := next.card()
	if card == nil {
		return next
	}
	if c.At.IsZero() && !l.start.IsZero() {
		next.start = t.Steady(card.Continue(l.Content, f, t.Wall(l.start), now))
	}
	// The state file cannot hold a later year.
	if end := card.CountdownEnd(); end.After(now) && end.UTC().Year() <= 9999 || end.Equal(l.countdown) {
		next.countdown = end
	}
	return next
}

// zero returns the time zero of a command's animation.
func zero(t *schedule.Tick, c *command.Command) time.Time {
	return schedule.Earlier(t.Steady(c.At), t.Now)
}

// watchCountdown announces the end of a countdown, whether or not it is seen.
func (s *Scene) watchCountdown(t *schedule.Tick, l *layer, name string) {
	if t.ReachedOrWakeAt(t.Steady(l.countdown)) {
		l.countdown = time.Time{}
		s.events = append(s.events, topics.Event{Type: topics.EventCountdownFinished, Name: name})
	}
}

// expiry is when something goes. The zero value is never.
type expiry struct {
	ttl time.Duration
	end time.Time
	// savedEnd is the end by the system clock of an earlier run. While this run's
	// is behind, as on a board with no battery, end keeps the wait within the ttl.
	savedEnd time.Time
}

// expireAfter sets a time to live, unless that is 0.
func (e *expiry) expireAfter(t *schedule.Tick, ttl time.Duration) {
	if ttl > 0 {
		*e = expiry{ttl: ttl, end: t.Now.Add(ttl)}
	}
}

func (e *expiry) expired(t *schedule.Tick) bool {
	return t.ReachedOrWakeAt(e.end) || t.ReachedOrWakeAt(t.Steady(e.savedEnd))
}
