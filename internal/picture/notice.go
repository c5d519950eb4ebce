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

// Length is [Notice.LengthFrom] for a notice that starts as soon as it is made.
func (n *Notice) Length(f Format) time.Duration { return n.LengthFrom(f, n.spec.Made) }

// LengthFrom returns how long the notice stays up from a start. What is under way is always finished.
func (n *Notice) LengthFrom(f Format, start time.Time) time.Duration {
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
	return intro + n.Card.Length(f, start, least)
}

// Render implements [Content].
func (n *Notice) Render(dst *Canvas, start, now time.Time) time.Time {
	if i, next := tick(start, now, slideTime); i < int64(len(n.slides)) {
		n.slides[i].paint(dst)
		return next
	}
	return n.Card.Render(dst, start.Add(time.Duration(len(n.slides))*slideTime), now)
}
