package panel

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/picture"
	"ledagent/topics"
)

const (
	maxHeld = 64
	// maxHeldBytes bounds the state file, which has their payloads.
	maxHeldBytes = topics.MaxPayload
	// maxLateness is how long after its time a momentary command still means something.
	maxLateness = time.Minute
	// maxQueuedPixels bounds the decoded animations among the held commands, and
	// among the notifications, to 32 MB each. A small GIF can unpack to megabytes.
	maxQueuedPixels = 4_000_000
)

var errTooManyAnimations = errors.New("the animations that wait on this panel may have 4 million pixels in all")

// pixels returns how many a loaded job keeps in its animation.
func (j *job) pixels() int {
	switch action := j.Action.(type) {
	case *command.Show:
		return picture.Pixels(action.Content)
	case *command.Notify:
		return picture.Pixels(action.Notice)
	}
	return 0
}

// start executes a loaded job, or holds it until its time.
func (p *Panel) start(j *job) error {
	if !j.At.After(p.clock.now) {
		return p.execute(j)
	}
	if len(p.queue.held) >= maxHeld {
		return fmt.Errorf("%d commands are already held for a later time", maxHeld)
	}
	size, pixels := len(j.payload), j.pixels()
	for _, other := range p.queue.held {
		size, pixels = size+len(other.payload), pixels+other.pixels()
	}
	if j.pixels() > 0 && pixels > max(maxQueuedPixels, j.pixels()) {
		return errTooManyAnimations
	}
	if size > maxHeldBytes {
		return errors.New("the commands that are held for a later time may have 8 MiB in all")
	}
	if err := p.vet(j); err != nil {
		return err
	}
	later := slices.IndexFunc(p.queue.held, func(other *job) bool { return other.At.After(j.At) })
	if later < 0 {
		later = len(p.queue.held)
	}
	p.queue.held = slices.Insert(p.queue.held, later, j)
	p.saving.touch(p.clock.now)
	p.expectPending(j)
	return nil
}

// vet refuses now what would be refused when its time came.
func (p *Panel) vet(j *job) (err error) {
	switch action := j.Action.(type) {
	case *command.Config:
		_, _, err = p.merge(action.Values)
	case *command.Scan:
		err = p.checkScan()
	case *command.Breath:
		err = p.checkEngine(action.Engine)
	}
	return err
}

func (p *Panel) releaseHeld() {
	for len(p.queue.held) > 0 && p.clock.due(p.queue.held[0].At) {
		j := p.queue.held[0]
		p.queue.held = slices.Delete(p.queue.held, 0, 1)
		p.saving.touch(p.clock.now)
		if momentary(&j.Command) && p.clock.now.Sub(j.At) > maxLateness {
			p.fail(j, errors.New("it was held until a time when the agent was away, or its clock was wrong"))
			continue
		}
		if replacesContent(j) {
			p.supersedeQueued()
		}
		if err := p.execute(j); err != nil {
			p.fail(j, err)
		}
	}
}
