package intake

import (
	"slices"
	"strings"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// Reply is a result that waits for the step's picture to reach the chips.
type Reply struct {
	topics.Result
	// Ready, if set, holds the result back until it returns true.
	Ready func(*schedule.Tick) bool

	yields command.Aspect
}

// Fail makes the result an error.
func (r *Reply) Fail(err error) {
	r.Result = topics.Result{Command: r.Command, ID: r.ID, Error: err.Error()}
}

func (j *job) reply() *Reply {
	return &Reply{Result: topics.Result{Command: j.Name, ID: j.ID, OK: true, Warning: strings.Join(j.Warnings, "; ")}}
}

// reply queues a result for a job.
func (in *Intake) reply(j *job) *Reply {
	in.replies = append(in.replies, j.reply())
	return in.replies[len(in.replies)-1]
}

func (in *Intake) fail(j *job, err error) { in.reply(j).Fail(err) }

// supersede marks the commands of this step whose work will never be seen.
func (in *Intake) supersede(what command.Aspect) {
	for _, r := range slices.Backward(in.replies) {
		if r.yields&what != 0 {
			if r.Superseded {
				return // and so are all before it
			}
			r.Superseded = true
		}
	}
}

// Answer sends the results that are ready, and reports whether any is left.
// Unless the picture is on all the chips, they are pending.
func (in *Intake) Answer(t *schedule.Tick, shown bool) (left bool) {
	in.replies = slices.DeleteFunc(in.replies, func(r *Reply) bool {
		if r.Ready != nil && !r.Ready(t) {
			return false
		}
		r.Pending = r.Pending || r.OK && !r.Superseded && !shown
		in.answer(r.Result)
		return true
	})
	return len(in.replies) > 0
}
