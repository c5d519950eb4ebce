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
	// It is cut to a tenth of the interval between images, if that is less.
	previewDelay = time.Second
	// groupSpread is how many more delays an image may wait, at random, after a
	// group's command, so that a fleet's images do not reach the broker all at once.
	groupSpread = 4
)

// encoderMu is held while a preview is encoded, so that many panels need only the
// memory of one.
var encoderMu sync.Mutex

// preview tracks when the next image of the picture is due.
type preview struct {
	// levels is the picture in the last image, which was begun at sentAt.
	levels []uint16
	sentAt time.Time
	// changedAt is when the picture first differed from that, or zero if it has not.
	changedAt time.Time
	// delayFactor is how many times the usual delay the next image waits.
	delayFactor float64
	// cleared is set once the retained image has been deleted.
	cleared bool

	// busy is set while the goroutine in encoding runs.
	busy     atomic.Bool
	encoding sync.WaitGroup
}

// Preview publishes an image of the levels if they have changed, at most once in an
// interval. An interval of 0 deletes the image. groupAt is the time of the last
// command to a group.
func (r *Reporter) Preview(t *schedule.Tick, f picture.Format, levels []uint16, interval time.Duration, groupAt time.Time) {
	p := &r.preview
	if p.changedAt.IsZero() && !slices.Equal(levels, p.levels) {
		p.changedAt = t.Now
		p.delayFactor = 1
		if t.Now.Sub(groupAt) < previewDelay {
			p.delayFactor += groupSpread * rand.Float64()
		}
	}
	if p.changedAt.IsZero() || p.busy.Load() {
		return
	}
	if interval == 0 {
		r.clearPreview()
		return
	}
	if due := p.dueAt(interval); !t.Reached(due) {
		t.WakeAt(due)
		return
	}
	r.startPreview(t.Now, f, slices.Clone(levels))
}

// dueAt returns when a changed picture's image is due. The first does not wait.
func (p *preview) dueAt(interval time.Duration) time.Time {
	if p.sentAt.IsZero() {
		return p.changedAt
	}
	delay := time.Duration(p.delayFactor * float64(min(previewDelay, interval/10)))
	afterDelay := p.changedAt.Add(delay)
	afterInterval := p.sentAt.Add(interval)
	if afterDelay.After(afterInterval) {
		return afterDelay
	}
	return afterInterval
}

func (r *Reporter) clearPreview() {
	p := &r.preview
	if !p.cleared {
		r.send(topics.StatusPreview, nil)
	}
	p.cleared = true
	p.sentAt = time.Time{}
}

// startPreview encodes and publishes an image on another goroutine, because on a
// small board that takes longer than a frame. It keeps levels.
func (r *Reporter) startPreview(now time.Time, f picture.Format, levels []uint16) {
	p := &r.preview
	p.levels = levels
	p.sentAt = now
	p.changedAt = time.Time{}
	p.cleared = false
	p.busy.Store(true)
	p.encoding.Go(func() {
		defer p.busy.Store(false)
		encoded, err := encodePreview(f, levels)
		if err != nil {
			r.log.Error().Err(err).Msg("cannot encode the preview")
			return
		}
		r.send(topics.StatusPreview, encoded)
	})
}

func encodePreview(f picture.Format, levels []uint16) ([]byte, error) {
	encoderMu.Lock()
	defer encoderMu.Unlock()
	// The agent runs on one thread, so this borrows another to hold up no frame.
	giveBack := procs.Borrow()
	defer giveBack()
	return picture.Preview(f, levels)
}

// Close waits for a preview that is under way.
func (r *Reporter) Close() { r.preview.encoding.Wait() }
