package intake

import (
	"slices"
	"strings"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// Reply is a result that has not been sent yet. It waits at least until the end
// of the step, when it is known whether the picture has reached the chips.
type Reply struct {
	topics.Result
	// Ready, if set, is called at the end of each step, and holds the result back
	// until it returns true. It may change the result.
	Ready func(*schedule.Tick) bool

	// yields is the command's [command.Traits.Yields]: a later command that
	// replaces one of these aspects supersedes it.
	yields command.Aspect
}

// Fail turns the result into an error.
func (r *Reply) Fail(err error) {
	r.Result = topics.Result{Command: r.Command, ID: r.ID, Error: err.Error()}
}

// newReply returns a good result for the job, with the warnings from parsing it.
func (j *job) newReply() *Reply {
	warning := strings.Join(j.Warnings, "; ")
	return &Reply{Result: topics.Result{Command: j.Name, ID: j.ID, OK: true, Warning: warning}}
}

// queueReply queues a good result for a job. The caller may still change it.
func (in *Intake) queueReply(j *job) *Reply {
	reply := j.newReply()
	in.replies = append(in.replies, reply)
	return reply
}

// fail queues an error as a job's result.
func (in *Intake) fail(j *job, err error) {
	reply := in.queueReply(j)
	reply.Fail(err)
}

// supersedeReplies marks the unanswered commands whose work will never be seen,
// because a later command has just replaced these aspects.
func (in *Intake) supersedeReplies(replaced command.Aspect) {
	for _, reply := range slices.Backward(in.replies) {
		if reply.yields&replaced == 0 {
			continue
		}
		if reply.Superseded {
			return // An earlier call marked this one and all before it.
		}
		reply.Superseded = true
		reply.Pending = false // A superseded command will never be shown.
	}
}

// Answer sends the results that are ready, and reports whether any is left.
// shown says whether the picture is on all the chips. If it is not, a command
// that succeeded is answered as pending.
func (in *Intake) Answer(t *schedule.Tick, shown bool) (left bool) {
	waiting := in.replies[:0]
	for _, reply := range in.replies {
		ready := true
		if reply.Ready != nil {
			ready = reply.Ready(t)
		}
		if !ready {
			waiting = append(waiting, reply)
			continue
		}
		if reply.OK && !reply.Superseded && !shown {
			reply.Pending = true
		}
		in.answer(reply.Result)
	}
	clear(in.replies[len(waiting):])
	in.replies = waiting
	return len(waiting) > 0
}
