package fleet

import (
	"cmp"
	"context"
	"fmt"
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

// Answer is one panel's part in a command.
type Answer struct {
	// Panel is agent/panel.
	Panel   string
	Outcome Outcome
	// Error is why the command was refused.
	Error string
	// Warning is how a command that was taken fell short.
	Warning string
}

// Send publishes a command, and returns an answer for each panel that it is for,
// by name. Once the broker has the command, it waits until all that are online
// have answered, and at most for timeout. An empty payload only deletes a
// retained command, and has no answers.
//
// Retained content replaces the target's other retained content, unless every
// panel refuses it.
func (c Client) Send(ctx context.Context, r Request, timeout time.Duration) ([]Answer, error) {
	c.Broker.Patience = max(cmp.Or(c.Broker.Patience, client.DefaultPatience), timeout)
	var d *delivery
	s, err := c.open(ctx, len(r.payload), func(s *session) error {
		d = &delivery{session: s, request: r, known: roster{}, tally: newTally(r), changed: true}
		if len(r.payload) == 0 {
			return nil
		}
		return d.listen(ctx)
	})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.publish(ctx, r.messages(c.TopicPrefix)...); err != nil || len(r.payload) == 0 {
		return nil, err
	}
	answers, err := d.collect(ctx, timeout)
	refusedByAll := len(answers) > 0 && !slices.ContainsFunc(answers, func(a Answer) bool { return a.Outcome != Refused })
	if err == nil && r.replacesContent() && !refusedByAll {
		err = d.clearOtherContent(ctx)
	}
	return answers, err
}

// delivery is one request on its way. The session's lock guards what its handler writes.
type delivery struct {
	*session
	request Request
	known   roster
	tally   *tally
	// changed is set when the tally has not seen the latest roster.
	changed bool
	// light is the target's retained light command, if the request replaces content.
	light []byte
}

// listen subscribes to the results, and asks which panels there are to give them.
func (d *delivery) listen(ctx context.Context) error {
	to, light := d.request.to, d.request.base(d.prefix).Command(topics.Light)
	noteStatus := newestOnly(func(m client.Message) {
		d.known.note(d.prefix, m)
		d.changed = true
	})
	d.onMessage(func(m client.Message) {
		switch at, _ := topics.Parse(d.prefix, m.Topic); {
		case m.Topic == light:
			if m.Retained {
				d.light = m.Payload
			}
		case at.Status != topics.StatusResult:
			noteStatus(m)
		case !m.Retained:
			if result, ok := decode[topics.Result](m.Payload); ok {
				d.tally.note(printable(at.Agent+"/"+at.Panel, 2*maxCell+1), result)
			}
		}
	})
	agent, panel := cmp.Or(to.Agent, "+"), cmp.Or(to.Panel, "+")
	if err := d.askForRoster(ctx, agent, topics.StatusInfo); err != nil {
		return err
	}
	return d.Subscribe(ctx, topics.Panel(d.prefix, agent, panel).Status(topics.StatusResult))
}

// collect waits for the answers. Only a group's must wait for the whole roster.
func (d *delivery) collect(ctx context.Context, timeout time.Duration) (answers []Answer, err error) {
	deadline := time.Now().Add(timeout)
	if d.request.to.Group != "" {
		if err := d.settleRoster(ctx, d.known, topics.StatusInfo); err != nil {
			return nil, err
		}
	}
	err = d.await(ctx, func() bool { return d.upToDate().complete() }, time.Until(deadline))
	d.locked(func() { answers = d.upToDate().list() })
	return answers, err
}

func (d *delivery) upToDate() *tally {
	if d.changed {
		d.tally.expect(d.known.agents())
		d.changed = false
	}
	return d.tally
}

// await returns when done is true or the time is up.
func (s *session) await(ctx context.Context, done func() bool, timeout time.Duration) error {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	for {
		var finished bool
		if s.locked(func() { finished = done() }); finished {
			return nil
		}
		select {
		case <-s.news:
		case <-timer.C:
			return nil
		case err := <-s.Lost():
			return lost(err)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// messages puts a command without an id between two harmless ones that have
// one. They dismiss a notification that does not exist, since a notify command,
// unlike the others, waits its turn behind an image that is being decoded.
func (r Request) messages(prefix string) []client.Message {
	base := r.base(prefix)
	m := client.Message{Topic: base.Command(r.to.Command), Payload: r.payload, Retained: r.Retain}
	if r.to.Page != "" {
		m.Topic = base.Page(r.to.Page)
	}
	if !r.fenced {
		return []client.Message{m}
	}
	fence := func(id string) client.Message {
		return client.Message{Topic: base.Command(topics.Notify), Payload: fmt.Appendf(nil, `{"id":%q,"dismiss":%[1]q}`, id)}
	}
	return []client.Message{fence(r.openingID()), m, fence(r.id)}
}

func (r Request) openingID() string { return r.id + "-before" }

func (r Request) base(prefix string) topics.Base {
	if r.to.Group != "" {
		return topics.Group(prefix, r.to.Group)
	}
	return topics.Panel(prefix, r.to.Agent, r.to.Panel)
}
