package status

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/internal/sys/procs"
	"ledagent/topics"
)

const (
	// previewDelay lets a command's result go out before the work on an image begins.
	previewDelay = time.Second
	// After a group's command that is up to groupSpread times longer, by chance, so
	// that a fleet's images do not reach the broker all at once.
	groupSpread = 4
)

// encoder is held while a preview is encoded, so that many panels need the memory of one.
var encoder sync.Mutex

// preview says when the next image of the picture is due.
type preview struct {
	// changedAt is when the picture first differed from the last image, if it has.
	changedAt, sentAt time.Time
	// delays is how many times the usual delay this image waits.
	delays   float64
	levels   []uint16
	cleared  bool
	busy     atomic.Bool
	encoding sync.WaitGroup
}

// Preview publishes an image of the levels, when that is due. groupAt is the
// time of the last command to a group.
func (r *Reporter) Preview(t *schedule.Tick, f picture.Format, levels []uint16, interval time.Duration, groupAt time.Time) {
	v := &r.preview
	if v.changedAt.IsZero() && !slices.Equal(levels, v.levels) {
		if v.changedAt, v.delays = t.Now, 1; t.Now.Sub(groupAt) < previewDelay {
			v.delays += groupSpread * rand.Float64()
		}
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
	delay := time.Duration(v.delays * float64(min(previewDelay, interval/10)))
	if !v.sentAt.IsZero() && (!t.ReachedOrWakeAt(v.sentAt.Add(interval)) || !t.ReachedOrWakeAt(v.changedAt.Add(delay))) {
		return
	}
	copied := slices.Clone(levels)
	v.changedAt, v.sentAt, v.levels, v.cleared = time.Time{}, t.Now, copied, false
	v.busy.Store(true)
	// On a small board encoding takes longer than a frame.
	v.encoding.Go(func() {
		defer v.busy.Store(false)
		encoded, err := encode(f, copied)
		if err != nil {
			r.log.Error().Err(err).Msg("cannot encode the preview")
			return
		}
		r.send(topics.StatusPreview, encoded)
	})
}

func encode(f picture.Format, levels []uint16) ([]byte, error) {
	encoder.Lock()
	defer encoder.Unlock()
	defer procs.Borrow()()
	return picture.Preview(f, levels)
}

// Close waits for a preview that is under way.
func (r *Reporter) Close() { r.preview.encoding.Wait() }
