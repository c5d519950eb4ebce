package intake

import (
	"context"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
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
	// LedgerRevision counts the changes to the record of what the broker retains. That must
	// be saved too, but by itself must not delay a write that is due.
	LedgerRevision uint64
	// GroupAt is when the last command for a group came. Many panels may have had
	// that command, so they spread out their previews.
	GroupAt time.Time

	handler Handler
	shared  *Shared
	ledger  retained.Ledger
	queue   decodeQueue
	// savedStamp is the ledger's stamp as it was restored.
	savedStamp retained.Stamp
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
		queue:   decodeQueue{batchDone: make(chan struct{}, 1)},
	}
}

// Run carries out whatever has arrived or fallen due, oldest first.
func (in *Intake) Run(ctx context.Context, t *schedule.Tick) {
	in.releaseHeld(t)
	in.collectDecoded(t)

	messages, round := in.take()
	rest := messages
	if round != nil {
		rest = in.runRound(t, *round, messages)
	}
	for _, m := range rest {
		in.handle(t, m)
	}
	clear(messages) // The inbox reuses the slice, which must not keep the payloads alive.
	in.ledger.Tidy()

	in.startDecoding(ctx, t)
	in.releaseHeld(t) // This books a step for the jobs that were held just now.
	in.LedgerRevision = in.ledger.Revision()
}

// handle takes one message that is not a replay of a round.
func (in *Intake) handle(t *schedule.Tick, m Message) {
	if m.Group != "" {
		in.GroupAt = t.Now
	}
	switch {
	case m.Probed:
		in.ledger.ProbeEnded(retained.Message{Key: m.key(), Sum: m.Retains}, m.Stamp)
	case m.Replay:
		action := in.ledger.ReplayCame(m.identity(), m.Stamp)
		if action != retained.Skip {
			m.answered = action == retained.PutBack
			in.accept(t, m)
		}
	case m.isRawFrame(in.handler.Format()):
		in.ledger.LiveCame(m.key())
		in.showRaw(m)
	default:
		in.ledger.LiveCame(m.key())
		in.accept(t, m)
	}
}

// showRaw is the fast path for a raw frame, which needs no job and gets no result.
func (in *Intake) showRaw(m Message) {
	in.overtakeQueue(false)
	in.supersedeReplies(command.Content)
	in.handler.ShowRaw(m.Payload)
	in.ledger.Accepted(m.identity(), command.Content)
	in.Changes++
}

// accept starts the command of a message on its way, or refuses it, and tells the
// ledger which. It returns the aspects of the panel that the command sets for good.
func (in *Intake) accept(t *schedule.Tick, m Message) command.Aspect {
	if len(m.Payload) == 0 && m.Page == "" {
		return 0 // It only deletes a retained message.
	}
	j, err := in.parseMessage(t, m)
	if err != nil {
		in.reject(j, err)
		return 0
	}
	if j.Momentary && m.Replay {
		in.ledger.LeftNothing(j.origin) // Its moment has passed.
		return 0
	}
	if err := in.admit(t, j); err != nil {
		in.reject(j, err)
		return 0
	}
	if j.Momentary {
		in.ledger.LeftNothing(j.origin)
		return 0
	}
	in.ledger.Accepted(j.origin, j.Sets)
	in.Changes++
	return j.Sets
}

// reject answers a job with an error. If its command is retained, it is tried
// again on the next connection.
func (in *Intake) reject(j *job, err error) {
	in.ledger.LeftNothing(j.origin)
	in.fail(j, err)
}
