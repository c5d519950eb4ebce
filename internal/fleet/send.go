package fleet

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"ledagent/internal/link"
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
}

// Send publishes a command, and returns an answer for each panel that it is for,
// by name. It waits until all that are online have answered, and at most for
// timeout. An empty payload only deletes a retained command, and has no answers.
func (c Client) Send(ctx context.Context, r Request, timeout time.Duration) ([]Answer, error) {
	known, t := roster{}, newTally(r)
	s, err := c.dial(ctx, func(m link.Message) {
		if at, _ := topics.Parse(c.TopicPrefix, m.Topic); at.Status != topics.StatusResult {
			known.note(c.TopicPrefix, m)
		} else if result, ok := decode[topics.Result](m.Payload); ok && !m.Retained {
			t.note(printable(at.Agent+"/"+at.Panel, 2*maxCell+1), result)
		}
	})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if len(r.payload) == 0 {
		return nil, s.publish(ctx, r.messages(c.TopicPrefix)...)
	}

	agent, panel := cmp.Or(r.to.Agent, "+"), cmp.Or(r.to.Panel, "+")
	if err := s.readRoster(ctx, known, agent, topics.StatusInfo); err != nil {
		return nil, err
	}
	if err := s.Subscribe(ctx, topics.Panel(c.TopicPrefix, agent, panel).Status(topics.StatusResult)); err != nil {
		return nil, err
	}
	s.locked(func() { t.expect(known.agents()) })
	if err := s.publish(ctx, r.messages(c.TopicPrefix)...); err != nil {
		return nil, err
	}
	err = s.await(ctx, t.complete, timeout)
	var answers []Answer
	s.locked(func() { answers = t.list() })
	return answers, err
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
func (r Request) messages(prefix string) []link.Message {
	base := topics.Panel(prefix, r.to.Agent, r.to.Panel)
	if r.to.Group != "" {
		base = topics.Group(prefix, r.to.Group)
	}
	m := link.Message{Topic: base.Command(r.to.Command), Payload: r.payload, Retained: r.Retain}
	if !r.fenced {
		return []link.Message{m}
	}
	fence := func(id string) link.Message {
		return link.Message{Topic: base.Command(topics.Notify), Payload: fmt.Appendf(nil, `{"id":%q,"dismiss":%[1]q}`, id)}
	}
	return []link.Message{fence(r.openingID()), m, fence(r.id)}
}

func (r Request) openingID() string { return r.id + "-before" }
