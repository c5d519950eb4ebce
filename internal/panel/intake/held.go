package intake

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

const (
	// maxHeld is how many commands may wait for their time on one panel.
	maxHeld = 64
	// maxHeldBytes bounds their payloads, which go into the state file.
	maxHeldBytes = topics.MaxPayload
	// maxLateness is how long after its time a momentary command is still carried out.
	maxLateness = time.Minute
)

// hold keeps a job until its time, and answers it as pending.
func (in *Intake) hold(j *job) error {
	if err := in.checkRoomToHold(j); err != nil {
		return err
	}
	if err := in.handler.Check(&j.Command); err != nil {
		return err
	}
	in.held = append(in.held, j)
	slices.SortStableFunc(in.held, func(a, b *job) int { return a.At.Compare(b.At) })
	in.Changes++

	reply := in.queueReply(j)
	reply.Pending = true
	j.answered = true
	return nil
}

// checkRoomToHold returns an error if holding the job would exceed a limit.
func (in *Intake) checkRoomToHold(j *job) error {
	if len(in.held) >= maxHeld {
		return fmt.Errorf("%d commands are already held for a later time", maxHeld)
	}
	var heldBytes, heldPixels int
	for _, other := range in.held {
		heldBytes += len(other.Payload)
		heldPixels += other.Pixels()
	}
	if heldBytes+len(j.Payload) > maxHeldBytes {
		return errors.New("the commands that are held for a later time may have 8 MiB in all")
	}
	return j.FitsBeside(heldPixels)
}

// releaseHeld executes the held jobs whose time has come, and books a step for the next.
func (in *Intake) releaseHeld(t *schedule.Tick) {
	for len(in.held) > 0 {
		j := in.held[0]
		due := t.Steady(j.At)
		if !t.Reached(due) {
			t.WakeAt(due)
			return
		}
		in.held = slices.Delete(in.held, 0, 1)
		in.Changes++
		if err := in.executeHeld(t, j); err != nil {
			in.fail(j, err)
		}
	}
}

func (in *Intake) executeHeld(t *schedule.Tick, j *job) error {
	lateness := t.Wall(t.Now).Sub(j.At)
	if j.Momentary && lateness > maxLateness {
		return errors.New("it was held until a time when the agent was away, or its clock was wrong")
	}
	if j.Replaces&command.Content != 0 {
		in.overtakeQueue(j.Covers)
	}
	return in.execute(t, j)
}
