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

	// slides show before the card. Only [Identify] makes a notice that has any.
	slides []slide
}

// Length returns how long from start the notice stays up. Its Duration counts
// from shownAt, which is later than start if the notice took over another's
// scroll. A pass or a turn that is under way is always finished.
func (n *Notice) Length(f Format, start, shownAt time.Time) time.Duration {
	cardStart := start.Add(n.slidesLength())
	minLength := max(n.Duration, n.repeatLength(f, cardStart))
	if minLength == 0 {
		minLength = defaultDuration
	}
	return n.slidesLength() + n.Card.Length(f, cardStart, shownAt.Sub(start)+minLength)
}

// repeatLength returns how long Repeat passes or plays take, or 0 if nothing moves.
func (n *Notice) repeatLength(f Format, start time.Time) time.Duration {
	if n.Repeat == 0 {
		return 0
	}
	p := n.phaseAt(f, start, start)
	return p.repeatLength(n.Repeat)
}

func (n *Notice) slidesLength() time.Duration { return time.Duration(len(n.slides)) * slideTime }

// Render implements [Content].
func (n *Notice) Render(dst *Canvas, start, now time.Time) time.Time {
	i, next := countSteps(start, now, slideTime)
	if i < int64(len(n.slides)) {
		n.slides[i].paint(dst)
		return next
	}
	return n.Card.Render(dst, start.Add(n.slidesLength()), now)
}
