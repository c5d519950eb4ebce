package panel

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"ledagent/internal/command"
	"ledagent/topics"
)

const (
	maxWaiting = 32
	// inlineCost is the most pixels that are decoded on the panel's own
	// goroutine, where that is quicker than handing them over.
	inlineCost = 128 * 128
)

// queue holds the jobs that cannot take effect yet.
type queue struct {
	// held wait for their time, soonest first.
	held []*job
	// waiting are large images, and the content that must follow them.
	waiting []*waiter
	// decoding is how many at the head of waiting a decoder has. It signals
	// decoded when it hands them back.
	decoding int
	decoded  chan struct{}
}

type waiter struct {
	*job
	// replaceable is set on content that is for now, and not for a later time.
	replaceable bool
	superseded  bool

	// The decoder's findings. Neither is set on a frame that it skipped.
	loaded bool
	err    error
}

func (w *waiter) isFrame() bool { return w.Name == topics.Frame && w.replaceable }

// admit starts a job, or queues it behind the images that it must wait for.
func (p *Panel) admit(j *job) error {
	light := j.Cost <= inlineCost
	if light {
		if err := survive(j.Load); err != nil {
			return err
		}
	}
	// Content that replaces the picture need not wait for what it replaces.
	draw, isDraw := j.Action.(*command.Draw)
	follows := isDraw && !draw.Clear || j.Name == topics.Notify
	if light && (!follows || len(p.queue.waiting) == 0) {
		if !j.At.After(p.clock.now) && replacesContent(j) {
			p.supersedeQueued()
		}
		return p.start(j)
	}

	q := &p.queue
	w := &waiter{job: j, loaded: light, replaceable: j.Name != topics.Notify && !j.At.After(p.clock.now)}
	if len(q.waiting)-q.decoding >= maxWaiting {
		oldest := slices.IndexFunc(q.waiting[q.decoding:], (*waiter).isFrame)
		if oldest < 0 || !w.isFrame() && !slices.ContainsFunc(q.waiting[q.decoding+oldest+1:], (*waiter).isFrame) {
			return fmt.Errorf("%d commands are already waiting for images to be decoded", maxWaiting)
		}
		oldest += q.decoding
		p.supersede(q.waiting[oldest])
		q.waiting = slices.Delete(q.waiting, oldest, oldest+1)
	}
	q.waiting = append(q.waiting, w)
	return nil
}

func replacesContent(j *job) bool {
	switch action := j.Action.(type) {
	case *command.Show:
		return true
	case *command.Draw:
		return action.Clear
	case *command.Light:
		return action.Effect != "" && action.Effect != command.EffectOff
	}
	return false
}

func (p *Panel) supersede(w *waiter) {
	if !w.superseded {
		w.superseded = true
		p.answers = append(p.answers, answer{name: w.Name, id: w.ID, superseded: true})
	}
}

// supersedeQueued gives up the content that is still waiting, as newer has come.
func (p *Panel) supersedeQueued() {
	for _, w := range p.queue.waiting {
		if w.replaceable {
			p.supersede(w)
		}
	}
}

// collectDecoded starts the jobs at the head of the queue that are ready.
func (p *Panel) collectDecoded() {
	q := &p.queue
	tried := 0
	if q.decoding > 0 {
		select {
		case <-q.decoded:
			tried, q.decoding = q.decoding, 0
		default:
			return
		}
	}
	for ; len(q.waiting) > 0; tried-- {
		switch w := q.waiting[0]; {
		case w.superseded:
		case w.loaded:
			if err := p.start(w.job); err != nil {
				p.fail(w.job, err)
			}
		case w.err != nil:
			p.fail(w.job, w.err)
		case tried > 0:
			p.supersede(w)
		default:
			return
		}
		q.waiting = slices.Delete(q.waiting, 0, 1)
	}
}

// startDecoding hands the head of the queue to a decoder. Of a run of frames
// only the newest good one is decoded.
func (p *Panel) startDecoding(ctx context.Context) {
	q := &p.queue
	if q.decoding == 0 {
		p.collectDecoded()
	}
	if q.decoding > 0 || len(q.waiting) == 0 {
		return
	}
	q.decoding = 1
	for q.waiting[0].isFrame() && q.decoding < len(q.waiting) && q.waiting[q.decoding].isFrame() {
		q.decoding++
	}
	batch := slices.Clone(q.waiting[:q.decoding])
	p.helpers.Go(func() {
		for _, w := range slices.Backward(batch) {
			if w.err = p.cfg.Turns.decode(ctx, w.job); ctx.Err() != nil {
				return // abandonQueue answers them
			}
			if w.loaded = w.err == nil; w.loaded {
				break
			}
		}
		q.decoded <- struct{}{}
		p.inbox.signal()
	})
}

// abandonQueue answers what the agent stopped too soon to show.
func (p *Panel) abandonQueue() {
	for _, w := range p.queue.waiting {
		if !w.superseded {
			p.history.forget(w.job)
			p.fail(w.job, errors.New("the agent stopped before the image was decoded"))
		}
	}
}
