package panel

import (
	"time"

	"golang.org/x/time/rate"
)

const (
	// settleTime leaves the write itself room within two seconds of a change.
	settleTime = 1500 * time.Millisecond
	// streamInterval is how often a panel that never settles offers its state.
	streamInterval = 10 * time.Second
	// promptWrites is how many changes in a row, each with time to settle, are
	// taken for a person's. More are a slow stream, such as a sensor's.
	promptWrites = 30
)

// saving says when a panel's state is next written.
type saving struct {
	settleAt, streamAt time.Time
	prompt             *rate.Limiter
	// settings is set while remote settings are not on disk.
	settings bool
}

func newSaving() saving {
	return saving{prompt: rate.NewLimiter(rate.Every(time.Minute), promptWrites)}
}

func (s *saving) touch(now time.Time) {
	if s.settleAt = now.Add(settleTime); s.streamAt.IsZero() {
		s.streamAt = now.Add(streamInterval)
	}
}

// save leaves the writing to another goroutine, since an SD card can stall for seconds.
func (p *Panel) save() {
	s := &p.saving
	var flush func()
	switch {
	case p.clock.due(s.settleAt):
		s.settleAt, s.streamAt, flush = time.Time{}, time.Time{}, p.cfg.Store.Flush
		if !s.prompt.AllowN(p.clock.now, 1) {
			s.settleAt = p.clock.now.Add(streamInterval)
			return
		}
	case p.clock.due(s.streamAt):
		s.streamAt, flush = time.Time{}, p.cfg.Store.FlushIfRested
	default:
		return
	}
	p.cfg.Store.SetPanel(p.Name(), p.snapshot())
	p.helpers.Go(flush)
}

// saveSettings does wait for the disk, because their results say that they are
// on it. By now they are in force on the chips.
func (p *Panel) saveSettings() {
	if s := &p.saving; s.settings {
		s.settings, s.settleAt, s.streamAt = false, time.Time{}, time.Time{}
		p.cfg.Store.SetPanel(p.Name(), p.snapshot())
		p.cfg.Store.Flush()
	}
}
