package intake

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	// maxQueued is how many jobs may wait in the decode queue, beside its batch.
	maxQueued = 32
	// maxInlinePixels is the most pixels that are decoded on the panel's own
	// goroutine. Up to there, that is quicker than handing them over.
	maxInlinePixels = 128 * 128
)

// decodeQueue has the jobs with large images, and the jobs that must take effect
// after them, in the order received. The images are decoded on another
// goroutine, the worker, so that the panel keeps running meanwhile.
//
// The two goroutines share the queue without a lock. That is safe because of
// these invariants:
//
//   - There is at most one worker. It is lent the first batchSize entries, the
//     batch, in a slice of its own. It never touches the decodeQueue's other fields,
//     except to send on batchDone.
//   - While batchSize is above 0, the panel's goroutine neither removes nor moves
//     an entry of the batch.
//   - Of such an entry, the worker alone uses loaded, err, and what Load fills in.
//     The panel's goroutine alone uses superseded and the command's Overtaken.
//     Neither writes to any other field.
//   - The worker's send on batchDone returns the batch. Only after receiving that,
//     or after waiting for the worker to end, may the panel's goroutine read the outcome.
type decodeQueue struct {
	entries   []*queuedJob
	batchSize int
	// batchDone has room for one signal, so that the worker never blocks.
	batchDone chan struct{}
	worker    sync.WaitGroup
}

// queuedJob is an entry of the decode queue.
type queuedJob struct {
	*job
	// due is set if the job was for now when it came, and not for a later time.
	due bool
	// superseded is set once the job has been given up and answered.
	superseded bool

	// loaded and err are the outcome of decoding. Neither is set on a frame that
	// the worker left out because a newer one was good.
	loaded bool
	err    error
}

// isDueFrame reports whether any later frame would replace the job.
func (q *queuedJob) isDueFrame() bool { return q.Name == topics.Frame && q.due }

// admit starts a job at once if it can. It queues one that has a large image, or
// that must follow the images which are queued.
func (in *Intake) admit(t *schedule.Tick, j *job) error {
	due := !j.isEarly(t)
	if j.Cost > maxInlinePixels {
		return in.enqueue(&queuedJob{job: j, due: due})
	}
	if err := catchPanic(j.Load); err != nil {
		return err
	}
	if j.Follows && len(in.queue.entries) > 0 {
		return in.enqueue(&queuedJob{job: j, due: due, loaded: true})
	}
	// Content that replaces the picture need not wait for what it replaces.
	if due && j.Replaces&command.Content != 0 {
		in.overtakeQueue(j.Covers)
	}
	return in.start(t, j)
}

// enqueue adds an entry to the queue. If that is full, its oldest frame makes room.
func (in *Intake) enqueue(entry *queuedJob) error {
	q := &in.queue
	waiting := q.entries[q.batchSize:]
	if len(waiting) >= maxQueued {
		oldest := oldestReplaced(waiting, entry, (*queuedJob).isDueFrame)
		if oldest < 0 {
			return fmt.Errorf("%d commands are already waiting for images to be decoded", maxQueued)
		}
		in.supersedeQueued(waiting[oldest])
		q.entries = slices.Delete(q.entries, q.batchSize+oldest, q.batchSize+oldest+1)
	}
	q.entries = append(q.entries, entry)
	return nil
}

// supersedeQueued gives up a queued job, and answers it as superseded.
func (in *Intake) supersedeQueued(entry *queuedJob) {
	if entry.superseded {
		return
	}
	entry.superseded = true
	if !entry.answered {
		reply := in.queueReply(entry.job)
		reply.Superseded = true
	}
}

// overtakeQueue is called when new content goes ahead of the queue, and keeps
// the queued jobs from undoing it. Queued content is given up, unless the new
// content is an effect, which only covers it.
func (in *Intake) overtakeQueue(onlyCovers bool) {
	for _, entry := range in.queue.entries {
		if !entry.due {
			continue
		}
		entry.Overtaken = true
		if entry.Yields == command.Content && !onlyCovers {
			in.supersedeQueued(entry)
		}
	}
}

// collectDecoded takes the batch back if the worker has finished, and then starts
// or answers the jobs at the head of the queue, up to the first that needs decoding.
func (in *Intake) collectDecoded(t *schedule.Tick) {
	q := &in.queue
	returned := q.batchSize
	if q.batchSize > 0 {
		select {
		case <-q.batchDone:
			q.batchSize = 0
		default:
			return
		}
	}
	for position := 0; len(q.entries) > 0; position++ {
		entry := q.entries[0]
		switch {
		case entry.superseded:
			// It has had its result.
		case entry.loaded:
			if err := in.start(t, entry.job); err != nil {
				in.reject(entry.job, err)
			}
		case entry.err != nil:
			in.reject(entry.job, entry.err)
		case position < returned:
			in.supersedeQueued(entry) // The worker left it out for a newer frame.
		default:
			return
		}
		q.entries = slices.Delete(q.entries, 0, 1)
	}
}

// startDecoding lends the head of the queue to a new worker, unless one is
// running. The batch is one job, or a run of frames.
func (in *Intake) startDecoding(ctx context.Context, t *schedule.Tick) {
	q := &in.queue
	if q.batchSize > 0 {
		return
	}
	in.collectDecoded(t) // The head may have been superseded in this step.
	if len(q.entries) == 0 {
		return
	}

	q.batchSize = 1
	if q.entries[0].isDueFrame() {
		for q.batchSize < len(q.entries) && q.entries[q.batchSize].isDueFrame() {
			q.batchSize++
		}
	}
	batch := slices.Clone(q.entries[:q.batchSize])
	q.worker.Go(func() { in.decodeBatch(ctx, batch) })
}

// decodeBatch is the worker. It goes from the newest job back until one is good,
// since that one replaces all before it.
func (in *Intake) decodeBatch(ctx context.Context, batch []*queuedJob) {
	for _, entry := range slices.Backward(batch) {
		entry.err = in.shared.decode(ctx, entry.job)
		if ctx.Err() != nil {
			return // Close answers the batch.
		}
		if entry.err == nil {
			entry.loaded = true
			break
		}
	}
	in.queue.batchDone <- struct{}{}
	in.Wake()
}

// Close waits for the worker, and refuses the jobs that are still queued. The
// context that was given to [Intake.Run] must have ended.
func (in *Intake) Close() {
	in.queue.worker.Wait()
	for _, entry := range in.queue.entries {
		if entry.superseded {
			continue
		}
		in.reject(entry.job, errors.New("the agent stopped before the image was decoded"))
	}
}
