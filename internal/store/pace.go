package store

import "time"

const (
	// A panel has settled after settleTime, and a random part of settleSpread so that a
	// fleet does not write as one. That leaves its offer and the write room within two seconds.
	settleTime   = 1100 * time.Millisecond
	settleSpread = 400 * time.Millisecond
	// restInterval is the time between the writes of a stream, since SD cards wear.
	// The first comes after streamDelay.
	restInterval = time.Minute
	streamDelay  = 10 * time.Second
	// promptWrites is how many changes of a panel in a row, each with time to
	// settle, are taken for a person's. More are a slow stream, such as a sensor's.
	promptWrites  = 30
	retryInterval = 5 * time.Second
	closeWait     = 5 * time.Second
)

// pace says when the file is next written. The store's lock guards it.
type pace struct {
	panels    map[string]*panelPace
	writtenAt time.Time
	// spread is the same for all of an agent's panels, so that they share a write.
	spread time.Duration
	// later is the write that is due even if no panel settles.
	later *time.Timer
}

type panelPace struct {
	settled   *time.Timer
	settlesAt time.Time
	// spent is how many prompt writes the panel has used up, as of spentAt.
	spent   float64
	spentAt time.Time
}

// schedule follows a change of a panel.
func (s *Store) schedule(name string) {
	if s.later == nil {
		s.later = time.AfterFunc(max(streamDelay, restInterval-time.Since(s.writtenAt)), func() { s.Save() })
	}
	wait := settleTime + s.spread
	if p := s.panels[name]; p != nil {
		p.settled.Reset(wait)
		p.settlesAt = time.Now().Add(wait)
		return
	}
	p := &panelPace{settlesAt: time.Now().Add(wait)}
	s.panels[name], p.settled = p, time.AfterFunc(wait, func() {
		if s.isPrompt(p) {
			s.Save()
		}
	})
}

// isPrompt uses up one of a panel's prompt writes. They come back at one a minute
// for all panels together, and not at all while the panel keeps changing faster.
func (s *Store) isPrompt(p *panelPace) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	spent := max(0, p.spent-time.Since(p.spentAt).Minutes()/float64(len(s.panels))) + 1
	p.spent, p.spentAt = min(spent, promptWrites), time.Now()
	return spent <= promptWrites
}

func (s *Store) cancelLater() {
	if s.later != nil {
		s.later.Stop()
		s.later = nil
	}
}

func (s *Store) retry() {
	s.cancelLater()
	s.later = time.AfterFunc(retryInterval, func() { s.Save() })
}

func (s *Store) stopTimers() {
	s.cancelLater()
	for _, p := range s.panels {
		p.settled.Stop()
	}
}
