package scene

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
)

// maxCatchUp is how late a turn may begin and still count from when it was due.
// That keeps the pages of several panels in step.
const maxCatchUp = 500 * time.Millisecond

// ShowsPages reports whether the last picture was that of a page.
func (s *Scene) ShowsPages() bool { return s.pages.turnHasBegun() && s.pages.stoppedAt.IsZero() }

// steerPages carries out a command on pages/set.
func (s *Scene) steerPages(turn *command.Turn) error {
	p := &s.pages
	switch turn.Move {
	case command.Pause:
		p.paused = true
	case command.Resume:
		p.paused = false
	case command.Clear:
		*p = pages{}
	default:
		to, err := p.destination(turn)
		if err != nil {
			return err
		}
		p.turnTo(to)
	}
	return nil
}

// destination returns the page to which "next", "previous" or "show" turns.
func (p *pages) destination(turn *command.Turn) (*page, error) {
	switch {
	case len(p.list) == 0:
		return nil, errors.New("the panel has no pages")
	case turn.Move == command.Next:
		return p.neighbour(1), nil
	case turn.Move == command.Previous:
		return p.neighbour(-1), nil
	}
	to := p.find(turn.Show)
	if to == nil {
		return nil, fmt.Errorf("there is no page %q; there are %s", turn.Show, strings.Join(p.names, ", "))
	}
	return to, nil
}

// neighbour returns the page after the current one for 1, and the one before it for -1.
func (p *pages) neighbour(direction int) *page {
	n := len(p.list)
	return p.list[(slices.Index(p.list, p.current)+direction+n)%n]
}

// turnTo makes a page the current one, or none if it is nil. Its turn begins when it is next seen.
func (p *pages) turnTo(to *page) {
	if p.current != nil {
		p.current.start = time.Time{}
	}
	p.current = to
	p.begun = to != nil
	p.turn = interval{}
	p.stoppedAt = time.Time{}
}

func (p *pages) turnHasBegun() bool { return p.current != nil && !p.current.start.IsZero() }

// putOffTurn moves the times of a hidden turn forward by the time that has passed,
// so that both the turn and its animation go on from where they were hidden. If
// either started again, frequent notifications could keep a turn from ever ending.
func (p *pages) putOffTurn(now time.Time) {
	if p.stoppedAt.IsZero() {
		return
	}
	hidden := now.Sub(p.stoppedAt)
	p.stoppedAt = now
	p.current.start = p.current.start.Add(hidden)
	p.turn.start = p.turn.start.Add(hidden)
	if !p.turn.end.IsZero() {
		p.turn.end = p.turn.end.Add(hidden)
	}
}

// beginTurn starts the time and the animation of the current page.
func (p *pages) beginTurn(start time.Time) {
	p.begun = true
	p.turn = interval{start: start}
	p.current.start = start
}

// rotates reports whether the pages turn by themselves.
func (p *pages) rotates() bool { return len(p.list) > 1 && !p.paused }

// inOvertime reports whether the current page has had its duration, and is only finishing its scroll.
func (p *pages) inOvertime(now time.Time) bool {
	return p.rotates() && !now.Before(p.turn.start.Add(p.current.duration))
}

// advanceTurn gives the next page its turn when that is due. While the pages are
// not seen they stand still.
func (s *Scene) advanceTurn(t *schedule.Tick, seen bool) {
	p := &s.pages
	if p.current == nil {
		return
	}
	p.putOffTurn(t.Now)
	if !seen {
		p.begun = true
		if p.turnHasBegun() {
			p.stoppedAt = t.Now
		}
		return
	}
	p.stoppedAt = time.Time{}
	if !p.turnHasBegun() {
		p.beginTurn(t.Now)
	}
	if !p.rotates() {
		p.turn.end = time.Time{}
		return
	}

	if p.turn.end.IsZero() {
		p.turn.end = s.endOfTurn(t)
	}
	if t.Reached(p.turn.end) {
		s.beginNextTurn(t)
	}
	t.WakeAt(p.turn.end)
}

// beginNextTurn turns to the next page, now that the current turn is over.
func (s *Scene) beginNextTurn(t *schedule.Tick) {
	p := &s.pages
	next := p.neighbour(1)
	start := p.turn.end
	if late := t.Now.Sub(start); late > min(maxCatchUp, next.duration/2) {
		start = t.Now
	}
	p.turnTo(next)
	p.beginTurn(start)
	p.turn.end = s.endOfTurn(t)
}

// endOfTurn returns when the current page has had its duration, and a scroll that
// is then under way has finished.
func (s *Scene) endOfTurn(t *schedule.Tick) time.Time {
	page := s.pages.current
	durationEnd := s.pages.turn.start.Add(page.duration)
	// An update may have restarted the animation, so measure from its start and not from the turn's.
	length := max(durationEnd.Sub(page.start), t.Now.Sub(page.start))
	if card := page.card(); card != nil {
		length = card.Length(s.Format(), t.Wall(page.start), length)
	}
	return page.start.Add(length)
}
