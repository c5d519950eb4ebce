package picture

import "time"

const defaultDuration = 5 * time.Second

// Notice is a card that covers the picture for a while.
type Notice struct {
	*Card
	// Duration is the least time that it stays up. With no Repeat either, that is 5 s.
	Duration time.Duration
	// Repeat is the least number of passes of a scroll, or else of an animated image or icon.
	Repeat int

	slides []slide // Shown first, by Identify.
}

// Length returns how long from start the notice stays up. Its Duration counts
// from since, which is later than start if it took over another's scroll. What is
// under way is always finished.
func (n *Notice) Length(f Format, start, since time.Time) time.Duration {
	late := since.Sub(start)
	intro := time.Duration(len(n.slides)) * slideTime
	start = start.Add(intro)
	least := n.Duration
	switch l := n.phase(f, start, start); {
	case l.text.scrolls() && n.Repeat > 0:
		least = max(least, l.text.passEnd(n.Repeat, 0))
	case l.art.animation != nil:
		least = max(least, time.Duration(n.Repeat)*l.art.period())
	}
	if least == 0 {
		least = defaultDuration
	}
	return intro + n.Card.Length(f, start, late+least)
}

// Render implements [Content].
func (n *Notice) Render(dst *Canvas, start, now time.Time) time.Time {
	if i, next := countSteps(start, now, slideTime); i < int64(len(n.slides)) {
		n.slides[i].paint(dst)
		return next
	}
	return n.Card.Render(dst, start.Add(time.Duration(len(n.slides))*slideTime), now)
}
