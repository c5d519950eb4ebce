package panel

import (
	"slices"
	"sync/atomic"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// previewDelay lets a command's result, and those of a whole group, go out
// before the work of encoding and sending images begins.
const previewDelay = time.Second

// preview says when the next image of the picture is due.
type preview struct {
	// changedAt is when the picture first differed from the last image, if it has.
	changedAt, sentAt time.Time
	cleared           bool
	busy              atomic.Bool
}

func (v *preview) touch(now time.Time) { v.changedAt = earlier(v.changedAt, now) }

func (p *Panel) reportPreview() {
	v, interval := &p.preview, p.tuning.PreviewInterval
	if v.changedAt.IsZero() || v.busy.Load() {
		return
	}
	if interval == 0 {
		if !v.cleared {
			p.cfg.Outlet.Publish(topics.StatusPreview, nil)
		}
		v.cleared, v.sentAt = true, time.Time{}
		return
	}
	if !v.sentAt.IsZero() && (!p.clock.due(v.sentAt.Add(interval)) || !p.clock.due(v.changedAt.Add(min(previewDelay, interval/10)))) {
		return
	}
	v.changedAt, v.sentAt, v.cleared = time.Time{}, p.clock.now, false
	v.busy.Store(true)
	format, levels := p.screen.format, slices.Clone(p.screen.shown)
	// On a small board encoding takes longer than a frame.
	p.helpers.Go(func() {
		defer v.busy.Store(false)
		p.cfg.Turns.Preview <- struct{}{}
		encoded, err := picture.Preview(format, levels)
		<-p.cfg.Turns.Preview
		if err != nil {
			p.cfg.Log.Error().Err(err).Msg("cannot encode the preview")
			return
		}
		p.cfg.Outlet.Publish(topics.StatusPreview, encoded)
	})
}
