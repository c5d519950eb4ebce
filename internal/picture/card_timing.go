package picture

import "time"

// Length returns how long the card must be shown from start to be seen whole.
// That is minLength, extended to the end of a scroll's pass, or until the value
// has had its turn after an icon or a label.
func (c *Card) Length(f Format, start time.Time, minLength time.Duration) time.Duration {
	lastMoment := start.Add(minLength - time.Nanosecond)
	p := c.phaseAt(f, start, lastMoment)
	beforePhase := p.start.Sub(start)
	return beforePhase + p.nextBreak(minLength-beforePhase)
}

// Continue returns the start to give the card when it replaces old, which began
// at oldStart. That is now, unless their texts differ at most in their numbers:
// then a scroll keeps its place, and the parts keep their turns.
func (c *Card) Continue(old Content, f Format, oldStart, now time.Time) time.Time {
	if notice, ok := old.(*Notice); ok {
		old = notice.Card
	}
	previous, ok := old.(*Card)
	if !ok || !c.updates(previous) || now.Before(oldStart) {
		return now
	}

	before := previous.phaseAt(f, oldStart, now)
	after := c.phaseAt(f, now, now)
	oldView, newView := before.valueView(), after.valueView()
	elapsed := now.Sub(before.start)
	switch {
	case before.takesTurns() && after.takesTurns():
		return now.Add(-after.elapsedToMatch(&before.cardLayout, elapsed))
	case oldView.scrolls() && newView.scrolls() && before.count == after.count:
		return now.Add(-newView.scroller().elapsedToMatch(oldView.scroller(), elapsed))
	case newView.scrolls():
		return now // A line that begins to scroll is read from its head.
	case !after.takesTurns() && !c.countdown.end.Equal(previous.countdown.end):
		return now // A countdown that shows as a bar is measured from its start.
	default:
		return before.start
	}
}

// updates reports whether c says the same as previous, but for its numbers.
func (c *Card) updates(previous *Card) bool {
	return c.HasText() && previous.HasText() && c.subject == previous.subject
}

// phase is a layout and the time for which it holds. A card has only one,
// unless its countdown grows narrower.
type phase struct {
	cardLayout
	// start is the time from which the layout scrolls or takes its turns. The
	// last phase has the zero time for its end.
	start, end time.Time
}

// phaseAt returns the phase that a card that began at start is in now. The card
// is laid out anew each time its countdown grows narrower, but not before a pass
// or a turn that is under way then has finished.
func (c *Card) phaseAt(f Format, start, now time.Time) phase {
	p := phase{start: start}
	// measuredAt is the moment whose reading of the countdown the layout has room for.
	measuredAt := start
	if c.spec.Made.After(start) {
		measuredAt = latest(start, earliest(c.spec.Made, now))
	}
	if c.timed != nil {
		measuredAt = now // A time has no phases: it is laid out anew whenever it changes.
	}
	for {
		value := c.readingAt(measuredAt)
		p.cardLayout = c.layout(f, value)
		p.end = c.countdown.dropsBelow(value.timer.minSecondsOfSameWidth())
		if p.end.IsZero() || now.Before(p.end) {
			return p
		}

		nextBreak := p.start.Add(p.nextBreak(p.end.Sub(p.start)))
		p.end = latest(p.end, nextBreak)
		if now.Before(p.end) {
			return p
		}
		p.start = p.end
		measuredAt = p.end
	}
}
