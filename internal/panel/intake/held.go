package intake

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	maxHeld = 64
	// maxHeldBytes bounds the state file, which has their payloads.
	maxHeldBytes = topics.MaxPayload
	// maxLateness is how long after its time a momentary command still means something.
	maxLateness = time.Minute
)

// start executes a loaded job, or holds it until its time.
func (in *Intake) start(t *schedule.Tick, j *job) error {
	if !j.early(t) {
		return in.execute(t, j)
	}
	size, pixels := len(j.Payload), 0
	for _, other := range in.held {
		size, pixels = size+len(other.Payload), pixels+other.Pixels()
	}
	switch {
	case len(in.held) >= maxHeld:
		return fmt.Errorf("%d commands are already held for a later time", maxHeld)
	case size > maxHeldBytes:
		return errors.New("the commands that are held for a later time may have 8 MiB in all")
	}
	if err := cmp.Or(j.FitsBeside(pixels), in.handler.Check(&j.Command)); err != nil {
		return err
	}
	in.held = append(in.held, j)
	slices.SortStableFunc(in.held, func(a, b *job) int { return a.At.Compare(b.At) })
	in.reply(j).Pending, j.answered = true, true
	in.Changes++
	return nil
}

func (j *job) early(t *schedule.Tick) bool { return j.At.After(t.Wall(t.Now)) }

func (in *Intake) releaseHeld(t *schedule.Tick) {
	for len(in.held) > 0 && t.ReachedOrWakeAt(t.Steady(in.held[0].At)) {
		j := in.held[0]
		in.held = slices.Delete(in.held, 0, 1)
		in.Changes++
		if j.Momentary && t.Wall(t.Now).Sub(j.At) > maxLateness {
			in.fail(j, errors.New("it was held until a time when the agent was away, or its clock was wrong"))
			continue
		}
		if j.Replaces&command.Content != 0 {
			in.overtake(j.Covers)
		}
		if err := in.execute(t, j); err != nil {
			in.fail(j, err)
		}
	}
}
