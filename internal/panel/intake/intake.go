// Package intake turns a panel's messages into commands, in their order. It
// skips replays, holds commands until their time, has images decoded, and sees
// that each command gets one result. It does not know what any command does.
package intake

import (
	"context"
	"fmt"
	"sync"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Handler carries commands out.
type Handler interface {
	Format() picture.Format
	// Check refuses now what Do would refuse at a later time.
	Check(*command.Command) error
	// Do may add to the reply.
	Do(*schedule.Tick, *command.Command, *Reply) error
	// ShowRaw is Do for a raw frame, which allocates nothing on its way.
	ShowRaw([]byte)
}

// Intake is for one goroutine, but for [Intake.Inbox].
type Intake struct {
	Inbox
	handler Handler
	shared  *Shared
	history history
	// held wait for their time, soonest first.
	held     []*job
	decoder  decoder
	decoding sync.WaitGroup
	replies  []*Reply
	// Changes counts what may have changed the state that is saved. Checks counts
	// apart what the broker has since told of commands that are in that state.
	Changes, Checks uint64
	// GroupAt is when a group's command last came, which many panels may have had.
	GroupAt time.Time
}

// New returns an intake. Any goroutine may call answer with a result.
func New(handler Handler, shared *Shared, answer func(topics.Result)) *Intake {
	in := &Intake{handler: handler, shared: shared, history: history{routes: map[route]*record{}}}
	in.wake, in.answer, in.decoder.done = make(chan struct{}, 1), answer, make(chan struct{}, 1)
	return in
}

// job is an accepted command on its way to taking effect.
type job struct {
	command.Command
	// answered is set once the job has had its one good result.
	answered bool
}

// Run takes in whatever has arrived or fallen due, oldest first.
func (in *Intake) Run(ctx context.Context, t *schedule.Tick) {
	in.releaseHeld(t)
	in.collectDecoded(t)
	messages, round := in.take()
	live := messages
	if round != nil {
		live = in.replay(t, messages, *round)
	}
	for _, m := range live {
		in.handle(t, m)
	}
	clear(messages)
	in.history.leaveGroups()
	in.startDecoding(ctx, t)
	in.releaseHeld(t)
}

func (in *Intake) handle(t *schedule.Tick, m Message) {
	if m.Group != "" {
		in.GroupAt = t.Now
	}
	switch {
	case m.Checked:
		if in.history.checked(m.route()) {
			in.Checks++
		}
	case m.Replay:
		in.handleReplay(t, m)
	case len(m.Payload) == 0 && m.Page == "": // it only deletes a retained message
		in.history.heard(m.route())
	case m.isRaw(in.handler.Format()):
		in.overtake(false)
		in.supersede(command.Content)
		in.handler.ShowRaw(m.Payload)
		in.history.accepted(m, command.Content)
		in.Changes++
	default:
		in.accept(t, m)
	}
}

func (in *Intake) changed(is bool) {
	if is {
		in.Changes++
	}
}

// accept starts the command of a message on its way, and returns what it sets.
func (in *Intake) accept(t *schedule.Tick, m Message) command.Aspect {
	j, err := in.parseMessage(t, m)
	if err == nil && (!m.Replay || !j.Momentary) {
		err = in.admit(t, j)
	}
	if err != nil {
		in.fail(j, err)
	}
	if err != nil || j.Momentary {
		in.changed(in.history.passed(m))
		return 0
	}
	in.history.accepted(m, j.Sets)
	in.Changes++
	return j.Sets
}

func (in *Intake) parseMessage(t *schedule.Tick, m Message) (*job, error) {
	j, err := in.parse(command.Source{Name: m.Command, Page: m.Page, Payload: m.Payload}, t.Wall(t.Now))
	if j.FirstPage = m.firstPage; j.FirstPage {
		j.Sets |= command.Content
	}
	return j, err
}

func (in *Intake) parse(s command.Source, now time.Time) (*job, error) {
	j := &job{Command: command.Command{Source: s}}
	return j, in.shared.parse(len(s.Payload), func() (err error) {
		j.Command, err = command.Panel{Format: in.handler.Format(), Icons: in.shared.Icons}.Parse(s, now)
		return err
	})
}

// survive turns a panic in a decoder into an error. One retained payload could
// otherwise keep a whole fleet in a crash loop.
func survive(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the payload broke a decoder, which is a bug: %v", cause)
		}
	}()
	return decode()
}

// execute makes a job take effect.
func (in *Intake) execute(t *schedule.Tick, j *job) error {
	r := j.reply()
	if err := in.handler.Do(t, &j.Command, r); err != nil {
		return err
	}
	in.changed(!j.Momentary || j.Name == topics.Pages)
	in.supersede(j.Replaces)
	if !j.answered {
		r.yields, in.replies = j.Yields, append(in.replies, r)
	}
	return nil
}
