package status

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ledagent/internal/picture"
	"ledagent/internal/tick"
	"ledagent/topics"
)

// previewDelay lets a command's result, and those of a whole group, go out
// before the work of encoding and sending images begins.
const previewDelay = time.Second

// encoder is held while a preview is encoded, so that many panels need the memory of one.
var encoder sync.Mutex

// preview says when the next image of the picture is due.
type preview struct {
	// changedAt is when the picture first differed from the last image, if it has.
	changedAt, sentAt time.Time
	levels            []uint16
	cleared           bool
	busy              atomic.Bool
	encoding          sync.WaitGroup
}

// Preview publishes an image of the levels, when that is due.
func (r *Reporter) Preview(t *tick.Tick, f picture.Format, levels []uint16, interval time.Duration) {
	v := &r.preview
	if v.changedAt.IsZero() && !slices.Equal(levels, v.levels) {
		v.changedAt = t.Now
	}
	if v.changedAt.IsZero() || v.busy.Load() {
		return
	}
	if interval == 0 {
		if !v.cleared {
			r.send(topics.StatusPreview, nil)
		}
		v.cleared, v.sentAt = true, time.Time{}
		return
	}
	if !v.sentAt.IsZero() && (!t.Due(v.sentAt.Add(interval)) || !t.Due(v.changedAt.Add(min(previewDelay, interval/10)))) {
		return
	}
	copied := slices.Clone(levels)
	v.changedAt, v.sentAt, v.levels, v.cleared = time.Time{}, t.Now, copied, false
	v.busy.Store(true)
	// On a small board encoding takes longer than a frame.
	v.encoding.Go(func() {
		defer v.busy.Store(false)
		encoder.Lock()
		encoded, err := picture.Preview(f, copied)
		if encoder.Unlock(); err != nil {
			r.log.Error().Err(err).Msg("cannot encode the preview")
			return
		}
		r.send(topics.StatusPreview, encoded)
	})
}

// Close waits for a preview that is under way.
func (r *Reporter) Close() { r.preview.encoding.Wait() }
