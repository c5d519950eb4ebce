package picture

import "time"

const (
	// When an icon and a text take turns, a round is the icon's turn and then the text's.
	iconTurn = 2 * time.Second
	textTurn = 5 * time.Second
	// minTextTurn is how long a text must show before its turn may be cut short.
	minTextTurn = 2 * time.Second
)

// Length returns how long the card must be shown from start to be seen whole.
// That is minLength, extended to the end of a scroll's pass, or until the text
// has had its turn after an icon's.
func (c *Card) Length(f Format, start time.Time, minLength time.Duration) time.Duration {
	lastMoment := start.Add(minLength - time.Nanosecond)
	p := c.phaseAt(f, start, lastMoment)
	beforePhase := p.start.Sub(start)
	return beforePhase + p.nextBreak(minLength-beforePhase)
}

// Continue returns the start to give the card when it replaces old, which began
// at oldStart. That is now, unless their texts differ at most in their numbers:
// then a scroll keeps its place, and an icon and a text keep their turns.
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
	switch {
	case after.line.scrolls() && before.line.scrolls():
		return now.Add(-after.line.elapsedToMatch(&before.line, now.Sub(before.start)))
	case after.line.scrolls():
		return now // A line that begins to scroll is read from its head.
	case !after.takesTurns && !c.countdown.end.Equal(previous.countdown.end):
		return now // A countdown that shows as a bar is measured from its start.
	default:
		return before.start
	}
}

// updates reports whether c says the same as previous, but for its numbers.
func (c *Card) updates(previous *Card) bool {
	return c.hasLine() && previous.hasLine() && c.template == previous.template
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
	for {
		t := c.countdown.timerAt(measuredAt)
		p.cardLayout = c.layout(f, t)
		p.end = c.countdown.dropsBelow(t.minSecondsOfSameWidth())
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

// visibleParts returns whether the art and the line show now, and when that changes.
func (l *cardLayout) visibleParts(start, now time.Time) (art, line bool, next time.Time) {
	if !l.takesTurns {
		return l.art.animation != nil, true, time.Time{}
	}
	_, roundEnd := countSteps(start, now, iconTurn+textTurn)
	iconEnd := roundEnd.Add(-textTurn)
	if now.Before(iconEnd) {
		return true, false, iconEnd
	}
	return false, true, roundEnd
}

// nextBreak returns the first time, not before notBefore, at which the layout
// can be taken away without cutting anything short. Both count from its start.
func (l *cardLayout) nextBreak(notBefore time.Duration) time.Duration {
	switch {
	case l.line.scrolls():
		return l.line.passEnd(1, notBefore)
	case l.takesTurns:
		const round = iconTurn + textTurn
		roundStart := max(notBefore-time.Nanosecond, 0).Truncate(round)
		return max(notBefore, roundStart+iconTurn+minTextTurn)
	default:
		return notBefore
	}
}
