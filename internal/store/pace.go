package store

import (
	"math/rand/v2"
	"time"
)

// A change by a person should be on disk within two seconds, but SD cards wear, so
// a stream of changes should be written only once a minute. Two timers give both:
//
//   - Each panel's timer fires once the panel has settled, which means that it has
//     stopped changing. It writes if the panel has not used up its prompt writes.
//   - The deadline fires a minute after the last write, whatever the panels do.
const (
	// A panel has settled after settleTime, plus a random part of settleSpread so
	// that a fleet does not write all at once.
	settleTime   = 1100 * time.Millisecond
	settleSpread = 400 * time.Millisecond
	// promptWrites is how many times in a row a panel may settle and be written at
	// once. More changes than that are a slow stream, such as a sensor's.
	promptWrites = 30

	// streamInterval is the time between the writes of a stream. After a quiet
	// time, the first comes after streamDelay.
	streamInterval = time.Minute
	streamDelay    = 10 * time.Second

	// retryInterval is the time between tries while writes fail.
	retryInterval = 5 * time.Second
)

// pace decides when the file is next written. The store's lock guards it.
type pace struct {
	panels map[string]*panelPace
	// settleAfter is the same for all of an agent's panels, so that they share a write.
	settleAfter time.Duration
	// writtenAt is when the last write began.
	writtenAt time.Time
	// deadline starts a write even if no panel settles. It is nil while nothing waits.
	deadline *time.Timer
}

type panelPace struct {
	// timer fires at settlesAt.
	timer     *time.Timer
	settlesAt time.Time
	// spent is how many prompt writes the panel has used up, as of spentAt.
	spent   float64
	spentAt time.Time
}

func newPace() pace {
	return pace{
		panels:      map[string]*panelPace{},
		settleAfter: settleTime + rand.N(settleSpread),
		writtenAt:   time.Now(),
	}
}

// scheduleWrite starts the timers after a panel has changed. The caller holds the lock.
func (s *Store) scheduleWrite(name string) {
	if s.pace.deadline == nil {
		s.saveAfter(max(streamDelay, streamInterval-time.Since(s.pace.writtenAt)))
	}
	panel := s.pace.panels[name]
	if panel == nil {
		panel = &panelPace{}
		panel.timer = time.AfterFunc(s.pace.settleAfter, func() { s.settled(panel) })
		s.pace.panels[name] = panel
	} else {
		panel.timer.Reset(s.pace.settleAfter)
	}
	panel.settlesAt = time.Now().Add(s.pace.settleAfter)
}

// saveAfter replaces the deadline. The caller holds the lock.
func (s *Store) saveAfter(delay time.Duration) {
	s.pace.cancelDeadline()
	s.pace.deadline = time.AfterFunc(delay, func() { s.Save() })
}

// settled is called by a panel's timer.
func (s *Store) settled(panel *panelPace) {
	s.mu.Lock()
	allowed := s.pace.takePromptWrite(panel)
	s.mu.Unlock()
	if allowed {
		s.Save()
	}
}

// takePromptWrite uses up one of a panel's prompt writes, and reports whether it
// had one. They come back at one a minute, shared among all panels. A try that
// fails counts too, so a panel that keeps changing faster than that gets none.
func (p *pace) takePromptWrite(panel *panelPace) bool {
	regained := time.Since(panel.spentAt).Minutes() / float64(len(p.panels))
	spent := max(0, panel.spent-regained) + 1
	panel.spent = min(spent, promptWrites)
	panel.spentAt = time.Now()
	return spent <= promptWrites
}

// isSettling reports whether a panel's timer is running.
func (p *pace) isSettling(name string) bool {
	panel := p.panels[name]
	return panel != nil && time.Now().Before(panel.settlesAt)
}

func (p *pace) cancelDeadline() {
	if p.deadline != nil {
		p.deadline.Stop()
		p.deadline = nil
	}
}

func (p *pace) stopTimers() {
	p.cancelDeadline()
	for _, panel := range p.panels {
		panel.timer.Stop()
	}
}
