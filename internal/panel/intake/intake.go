package intake

import (
	"context"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Handler carries commands out.
type Handler interface {
	// Format returns the panel's present size and colour, which parsing needs.
	Format() picture.Format
	// Check returns the error that Do would, and changes nothing. It lets a
	// command for a later time be refused at once.
	Check(*command.Command) error
	// Do carries a command out. It may add to the reply, or hold it back.
	Do(*schedule.Tick, *command.Command, *Reply) error
	// ShowRaw shows a raw frame. It bypasses Do, so that a stream of frames allocates nothing.
	ShowRaw([]byte)
}

// Intake is one panel's way in for commands. Any goroutine may call the methods
// of its [Inbox]. All else belongs to the panel's goroutine.
type Intake struct {
	Inbox

	// Changes counts the events that may have changed the panel's saved state.
	Changes uint64
	// Checks counts the times that only the record of what the broker retains has
	// changed. That must be saved too, but must not delay a write that is due.
	Checks uint64
	// GroupAt is when the last command for a group came. Many panels may have had
	// that command, so they spread out their previews.
	GroupAt time.Time

	handler Handler
	shared  *Shared
	history history
	queue   decodeQueue
	// held has the jobs that wait for their time, soonest first.
	held []*job
	// replies has the results that have not been sent yet, oldest first.
	replies []*Reply
}

// New returns an intake that gives commands to handler and results to answer,
// which must be safe to call from any goroutine.
func New(handler Handler, shared *Shared, answer func(topics.Result)) *Intake {
	return &Intake{
		Inbox:   Inbox{wake: make(chan struct{}, 1), answer: answer},
		handler: handler,
		shared:  shared,
		history: history{routes: map[route]*record{}},
		queue:   decodeQueue{batchDone: make(chan struct{}, 1)},
	}
}

// Run carries out whatever has arrived or fallen due, oldest first.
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
	clear(messages) // The inbox reuses the slice, which must not keep the payloads alive.
	in.history.leaveGroups()

	in.startDecoding(ctx, t)
	in.releaseHeld(t) // This books a step for the jobs that were held just now.
}

// handle takes one message that is not part of a round.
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
	case len(m.Payload) == 0 && m.Page == "":
		// An empty payload only deletes a retained message.
		in.history.heard(m.route())
	case m.isRawFrame(in.handler.Format()):
		in.showRaw(m)
	default:
		in.accept(t, m)
	}
}

// showRaw is the fast path for a raw frame, which needs no job and gets no result.
func (in *Intake) showRaw(m Message) {
	in.overtakeQueue(false)
	in.supersedeReplies(command.Content)
	in.handler.ShowRaw(m.Payload)
	in.history.accepted(m, command.Content)
	in.Changes++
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
