package picture

import "time"

const (
	// introTurn is how long an icon or a label stands when it has a turn of its own.
	introTurn = 2 * time.Second
	// valueTurn is how long the value then stands.
	valueTurn = 5 * time.Second
	// minValueTurn is how long the value must stand before its turn may be cut short.
	minValueTurn = 2 * time.Second

	// maxViews is for the icon, the label and the value.
	maxViews = 3
)

// cardLayout is the views of a card on one panel. Mostly there is one, which
// stays. Several take turns, in rounds, and the last of them has the value. It
// is an array, so that laying a card out does not allocate.
type cardLayout struct {
	views [maxViews]view
	count int
	// hasLabel is set if one of the views shows a label.
	hasLabel bool
}

func (l *cardLayout) add(v view) {
	l.views[l.count] = v
	l.count++
}

func (l *cardLayout) takesTurns() bool { return l.count > 1 }

// valueView returns the last view.
func (l *cardLayout) valueView() *view { return &l.views[l.count-1] }

// turnLength returns how long a view stays when the views take turns. One that
// scrolls gets a single pass.
func (l *cardLayout) turnLength(i int) time.Duration {
	switch v := &l.views[i]; {
	case v.scrolls():
		return v.scroller().passEnd(1, 0)
	case v == l.valueView():
		return valueTurn
	default:
		return introTurn
	}
}

// roundLength returns how long it takes for every view to have its turn.
func (l *cardLayout) roundLength() time.Duration {
	var length time.Duration
	for i := range l.count {
		length += l.turnLength(i)
	}
	return length
}

// viewAt returns the view that shows now if the layout began at start, and when
// its turn began and ends. A view that stays has the zero time for its end.
func (l *cardLayout) viewAt(start, now time.Time) (v *view, turnStart, turnEnd time.Time) {
	if !l.takesTurns() {
		return &l.views[0], start, time.Time{}
	}
	round := l.roundLength()
	_, roundEnd := countSteps(start, now, round)
	turnStart = roundEnd.Add(-round)
	for i := range l.count - 1 {
		turnEnd = turnStart.Add(l.turnLength(i))
		if now.Before(turnEnd) {
			return &l.views[i], turnStart, turnEnd
		}
		turnStart = turnEnd
	}
	return l.valueView(), turnStart, roundEnd
}

// nextBreak returns the first time, not before notBefore, at which the layout
// can be taken away without cutting anything short. Both count from its start.
func (l *cardLayout) nextBreak(notBefore time.Duration) time.Duration {
	value := l.valueView()
	switch {
	case l.takesTurns():
		round := l.roundLength()
		roundEnd := max(notBefore-time.Nanosecond, 0).Truncate(round) + round
		if value.scrolls() {
			return roundEnd
		}
		valueTime := minValueTurn
		if isFirstRound := roundEnd == round; l.hasLabel && isFirstRound {
			// An icon and a long label could use up most of a page's duration.
			valueTime = min(max(notBefore, minValueTurn), valueTurn)
		}
		return max(notBefore, roundEnd-valueTurn+valueTime)
	case value.scrolls():
		return value.scroller().passEnd(1, notBefore)
	default:
		return notBefore
	}
}

// repeatLength returns how long it takes to show that many times what moves: a
// scroll, or else an animated image or icon. It returns 0 if nothing moves.
func (l *cardLayout) repeatLength(times int) time.Duration {
	var playLength time.Duration
	for i := range l.count {
		switch v := &l.views[i]; {
		case v.scrolls() && l.takesTurns():
			return time.Duration(times) * l.roundLength()
		case v.scrolls():
			return v.scroller().passEnd(times, 0)
		case v.art.animation != nil:
			playLength = v.art.period()
		}
	}
	return time.Duration(times) * playLength
}

// elapsedToMatch returns how long l must have been taking turns to be as far
// into a round as old is after oldElapsed. The result is within a round of oldElapsed.
func (l *cardLayout) elapsedToMatch(old *cardLayout, oldElapsed time.Duration) time.Duration {
	round := l.roundLength()
	intoRound := min(oldElapsed%old.roundLength(), round-time.Nanosecond)
	return (oldElapsed - intoRound).Truncate(round) + intoRound
}
