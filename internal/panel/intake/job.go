package intake

import (
	"fmt"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// job is a parsed command on its way to taking effect.
type job struct {
	command.Command
	// origin is the message that the job came from. It is empty on one from the state file.
	origin retained.Message
	// answered is set if the job needs no result when it succeeds, as after
	// "pending". A failure is always reported.
	answered bool
}

// isEarly reports whether the job names a time that has not come yet.
func (j *job) isEarly(t *schedule.Tick) bool { return j.At.After(t.Wall(t.Now)) }

// parseMessage is [Intake.parse] for a message that has just come.
func (in *Intake) parseMessage(t *schedule.Tick, m Message) (*job, error) {
	source := command.Source{Name: m.Command, Page: m.Page, Payload: m.Payload}
	var parser *command.SharedPayload
	if m.shared != nil {
		parser = m.shared.parser
	}
	j, err := in.parse(source, parser, t.Wall(t.Now))
	j.origin = m.identity()
	j.answered = m.answered
	if m.firstPage {
		j.FirstPage = true
		j.Sets |= command.Content
	}
	return j, err
}

// parse reads a payload, but decodes none of its images. It returns a job even
// with an error, since the refusal needs the command's name and id. shared is
// nil unless other panels parse the same payload.
func (in *Intake) parse(source command.Source, shared *command.SharedPayload, now time.Time) (*job, error) {
	panel := command.Panel{Format: in.handler.Format(), Icons: in.shared.Icons}
	j := &job{Command: command.Command{Source: source}}
	err := in.shared.parse(len(source.Payload), func() error {
		var err error
		if shared != nil {
			j.Command, err = shared.Parse(panel, source, now)
		} else {
			j.Command, err = panel.Parse(source, now)
		}
		return err
	})
	return j, err
}

// catchPanic turns a panic in a parser or decoder into an error. One retained
// payload could otherwise keep a whole fleet in a crash loop.
func catchPanic(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the payload broke a decoder, which is a bug: %v", cause)
		}
	}()
	return decode()
}

// start executes a job whose images are decoded, or holds it until its time.
func (in *Intake) start(t *schedule.Tick, j *job) error {
	if j.isEarly(t) {
		return in.hold(j)
	}
	return in.execute(t, j)
}

// execute makes a job take effect. If that fails, the caller sends the error.
func (in *Intake) execute(t *schedule.Tick, j *job) error {
	reply := j.newReply()
	if err := in.handler.Do(t, &j.Command, reply); err != nil {
		return err
	}
	// Clearing the pages counts as momentary, but its outcome is saved.
	if !j.Momentary || j.Name == topics.Pages {
		in.Changes++
	}
	in.supersedeReplies(j.Replaces)
	if !j.answered {
		reply.yields = j.Yields
		in.replies = append(in.replies, reply)
	}
	return nil
}
