package intake

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	maxWaiting = 32
	// inlineCost is the most pixels that are decoded on the panel's own
	// goroutine, where that is quicker than handing them over.
	inlineCost = 128 * 128
)

// decoder is the queue of large images, and of the content that must follow them.
type decoder struct {
	waiting []*waiter
	// decoding is how many at the head of waiting another goroutine has. It
	// signals done when it hands them back.
	decoding int
	done     chan struct{}
}

type waiter struct {
	*job
	// due is set if it is for now, and not for a later time.
	due, superseded bool

	// The decoder's findings. Neither is set on a frame that it skipped.
	loaded bool
	err    error
}

func (w *waiter) isFrame() bool { return w.Name == topics.Frame && w.due }

// admit starts a job, or queues it behind the images that it must wait for.
func (in *Intake) admit(t *schedule.Tick, j *job) error {
	light := j.Cost <= inlineCost
	if light {
		if err := survive(j.Load); err != nil {
			return err
		}
	}
	// Content that replaces the picture need not wait for what it replaces.
	q, due := &in.decoder, !j.early(t)
	if light && (!j.Follows || len(q.waiting) == 0) {
		if due && j.Replaces&command.Content != 0 {
			in.overtake(j.Covers)
		}
		return in.start(t, j)
	}

	w := &waiter{job: j, loaded: light, due: due}
	if len(q.waiting)-q.decoding >= maxWaiting {
		oldest := slices.IndexFunc(q.waiting[q.decoding:], (*waiter).isFrame)
		if oldest < 0 || !w.isFrame() && !slices.ContainsFunc(q.waiting[q.decoding+oldest+1:], (*waiter).isFrame) {
			return fmt.Errorf("%d commands are already waiting for images to be decoded", maxWaiting)
		}
		oldest += q.decoding
		in.skip(q.waiting[oldest])
		q.waiting = slices.Delete(q.waiting, oldest, oldest+1)
	}
	q.waiting = append(q.waiting, w)
	return nil
}

func (in *Intake) skip(w *waiter) {
	if !w.superseded {
		w.superseded = true
		if !w.answered {
			in.reply(w.job).Superseded = true
		}
	}
}

// overtake keeps what is still waiting from undoing new content. Content that
// waits is given up, unless the new only covers it.
func (in *Intake) overtake(covers bool) {
	for _, w := range in.decoder.waiting {
		if w.Overtaken = w.due; w.due && w.Yields == command.Content && !covers {
			in.skip(w)
		}
	}
}

// collectDecoded starts the jobs at the head of the queue that are ready.
func (in *Intake) collectDecoded(t *schedule.Tick) {
	q := &in.decoder
	tried := 0
	if q.decoding > 0 {
		select {
		case <-q.done:
			tried, q.decoding = q.decoding, 0
		default:
			return
		}
	}
	for ; len(q.waiting) > 0; tried-- {
		switch w := q.waiting[0]; {
		case w.superseded:
		case w.loaded:
			if err := in.start(t, w.job); err != nil {
				in.fail(w.job, err)
			}
		case w.err != nil:
			in.fail(w.job, w.err)
		case tried > 0:
			in.skip(w)
		default:
			return
		}
		q.waiting = slices.Delete(q.waiting, 0, 1)
	}
}

// startDecoding hands the head of the queue to a decoder. Of a run of frames
// only the newest good one is decoded.
func (in *Intake) startDecoding(ctx context.Context, t *schedule.Tick) {
	q := &in.decoder
	if q.decoding == 0 {
		in.collectDecoded(t)
	}
	if q.decoding > 0 || len(q.waiting) == 0 {
		return
	}
	q.decoding = 1
	for q.waiting[0].isFrame() && q.decoding < len(q.waiting) && q.waiting[q.decoding].isFrame() {
		q.decoding++
	}
	batch := slices.Clone(q.waiting[:q.decoding])
	in.decoding.Go(func() {
		for _, w := range slices.Backward(batch) {
			if w.err = in.shared.decode(ctx, w.job); ctx.Err() != nil {
				return // Close answers them
			}
			if w.loaded = w.err == nil; w.loaded {
				break
			}
		}
		q.done <- struct{}{}
		in.Wake()
	})
}

// Close answers what the agent stopped too soon to show. The context of Run must have ended.
func (in *Intake) Close() {
	in.decoding.Wait()
	for _, w := range in.decoder.waiting {
		if !w.superseded {
			in.history.forget(checksum(w.Payload))
			in.fail(w.job, errors.New("the agent stopped before the image was decoded"))
		}
	}
}
