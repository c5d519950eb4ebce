package fleet

import (
	"cmp"
	"context"
	"slices"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// Outcome is what became of a command on one panel.
type Outcome string

// The outcomes. The first three are successes.
const (
	Done       Outcome = "ok"
	Pending    Outcome = "pending"
	Superseded Outcome = "superseded"
	Refused    Outcome = "error"
	Silent     Outcome = "no answer"
	Offline    Outcome = "offline"
)

// OK reports whether the panel took the command.
func (o Outcome) OK() bool { return o == Done || o == Pending || o == Superseded }

// maxPanelPath is the greatest length of a valid agent/panel.
const maxPanelPath = 2*topics.MaxNameLength + len("/")

// Answer is what one panel made of a command.
type Answer struct {
	// Panel is agent/panel.
	Panel   string
	Outcome Outcome
	// Error is why the command was refused.
	Error string
	// Warning says what the panel left out of a command that it took.
	Warning string
}

// Send publishes a command, and returns an answer for each panel that it is for,
// sorted by name. Once the broker has the command, Send waits until every panel
// that is not offline has answered, and at most for timeout. An empty payload
// only deletes a retained command or a page, and has no answers.
//
// Retained content replaces the target's other retained content, unless every
// panel refuses it.
func (c Client) Send(ctx context.Context, r Request, timeout time.Duration) ([]Answer, error) {
	// A user who gives a long timeout also expects a slow broker to be waited for.
	c.Broker.Patience = max(cmp.Or(c.Broker.Patience, client.DefaultPatience), timeout)
	expectsResults := len(r.payload) > 0

	var d *delivery
	s, err := c.open(ctx, len(r.payload), func(s *session) error {
		d = &delivery{session: s, request: r, known: roster{}, tally: newTally(r), rosterChanged: true}
		if !expectsResults {
			return nil
		}
		return d.subscribe(ctx)
	})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.publish(ctx, r.messages(c.TopicPrefix)...); err != nil {
		return nil, err
	}
	if !expectsResults {
		return nil, nil
	}
	answers, err := d.collect(ctx, timeout)
	if err == nil && r.isRetainedContent() && !allRefused(answers) {
		err = d.clearOtherContent(ctx)
	}
	return answers, err
}

// allRefused reports whether there are answers, and each is a refusal.
func allRefused(answers []Answer) bool {
	notRefused := func(a Answer) bool { return a.Outcome != Refused }
	return len(answers) > 0 && !slices.ContainsFunc(answers, notRefused)
}

// delivery is one request on its way.
type delivery struct {
	*session
	request Request

	// The handler writes the fields below, so the session's lock guards them.
	known roster
	tally *tally
	// rosterChanged is set when known has changed since the tally last saw it.
	rosterChanged bool
	// retainedLight is the target's retained light command, once clearEffect
	// has subscribed to it.
	retainedLight []byte
}

// subscribe subscribes to the results, and to the statuses that tell which
// panels should give one.
func (d *delivery) subscribe(ctx context.Context) error {
	lightTopic := d.request.base(d.prefix).Command(topics.Light)
	noteStatus := ignoreStaleReplays(func(m client.Message) {
		d.known.note(d.prefix, m)
		d.rosterChanged = true
	})
	d.setHandler(func(m client.Message) {
		at, _ := topics.Parse(d.prefix, m.Topic)
		switch {
		case m.Topic == lightTopic:
			if m.Retained {
				d.retainedLight = m.Payload
			}
		case at.Status == topics.StatusResult:
			d.noteResult(at, m)
		default:
			noteStatus(m)
		}
	})

	// A group's address has no agent and no panel, so it needs those of everyone.
	agent := cmp.Or(d.request.to.Agent, "+")
	panel := cmp.Or(d.request.to.Panel, "+")
	if err := d.subscribeToRoster(ctx, agent, topics.StatusInfo); err != nil {
		return err
	}
	return d.Subscribe(ctx, topics.Panel(d.prefix, agent, panel).Status(topics.StatusResult))
}

func (d *delivery) noteResult(from topics.Address, m client.Message) {
	if m.Retained {
		return // it is older than the request
	}
	if result, ok := decode[topics.Result](m.Payload); ok {
		d.tally.note(printable(from.Agent+"/"+from.Panel, maxPanelPath), result)
	}
}

// collect waits for the answers. For a group it first waits for the whole
// roster, since only that tells which panels are in the group.
func (d *delivery) collect(ctx context.Context, timeout time.Duration) ([]Answer, error) {
	deadline := time.Now().Add(timeout)
	if d.request.to.Group != "" {
		if err := d.awaitRoster(ctx, d.known, topics.StatusInfo); err != nil {
			return nil, err
		}
	}
	allAnswered := func() bool {
		d.updateTally()
		return d.tally.isComplete()
	}
	err := d.await(ctx, allAnswered, time.Until(deadline))

	d.mu.Lock()
	defer d.mu.Unlock()
	d.updateTally()
	return d.tally.list(), err
}

// updateTally tells the tally which panels to expect. The handler leaves this
// to the waiting goroutine, since it would decode the whole roster again for
// each of a large fleet's messages. The caller holds mu.
func (d *delivery) updateTally() {
	if d.rosterChanged {
		d.tally.expect(d.known.agents())
		d.rosterChanged = false
	}
}
