package fleet

import (
	"context"
	"reflect"
	"slices"
	"time"

	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

const (
	// watchInterval is the least time between two reports of a watch.
	watchInterval = 500 * time.Millisecond
	// smallQueue is the length of Mosquitto's default queue for a client.
	smallQueue = 1000
	// filtersAtOnce leaves room in such a queue for 25 panels on each agent.
	filtersAtOnce = 40
)

// listed is what a list shows of each panel.
var listed = []topics.Status{topics.StatusInfo, topics.StatusAvailability, topics.StatusFaults, topics.StatusThermal}

// List returns every agent that has a trace on the broker.
func (c Client) List(ctx context.Context) (agents []Agent, err error) {
	s, known, err := c.survey(ctx)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	s.locked(func() { agents = known.agents() })
	return agents, nil
}

// Watch reports the list, and again whenever it has changed. It returns when
// ctx ends, report fails or the broker is lost.
func (c Client) Watch(ctx context.Context, report func([]Agent) error) error {
	s, known, err := c.survey(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	pace := time.NewTicker(watchInterval)
	defer pace.Stop()
	var last, agents []Agent
	for {
		if s.locked(func() { agents = known.agents() }); !reflect.DeepEqual(agents, last) {
			if err := report(agents); err != nil {
				return err
			}
			last = agents
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-s.Lost():
			return lost(err)
		case <-s.news:
			<-pace.C
		}
	}
}

// survey returns a session that keeps a roster up to date.
func (c Client) survey(ctx context.Context) (*session, roster, error) {
	var known roster
	s, err := c.open(ctx, 0, func(s *session) error {
		own := roster{}
		known = own
		s.onMessage(newestOnly(func(m client.Message) { own.note(c.TopicPrefix, m) }))
		if err := s.askForRoster(ctx, "+", listed...); err != nil {
			return err
		}
		return s.settleRoster(ctx, known, listed...)
	})
	return s, known, err
}

// askForRoster asks for the status of an agent, or with "+" of all, and the
// wanted statuses of the panels.
func (s *session) askForRoster(ctx context.Context, agent string, wanted ...topics.Status) error {
	base := topics.Agent(s.prefix, agent)
	filters := []string{base.Status(topics.StatusAvailability), base.Status(topics.StatusInfo)}
	return s.ask(ctx, append(filters, s.panelFilters(agent, wanted)...)...)
}

// settleRoster waits for the rest of a roster, which the session's handler notes in known.
func (s *session) settleRoster(ctx context.Context, known roster, wanted ...topics.Status) error {
	whole := func() bool { return known.whole(wanted) }
	if err := s.settle(ctx, whole); err != nil {
		return err
	}

	// The broker's queue may have overflowed, so ask by name for what is missing.
	var filters []string
	s.locked(func() {
		if s.replays >= smallQueue {
			for _, id := range known.incomplete(wanted) {
				filters = append(filters, s.panelFilters(id, wanted)...)
			}
		}
	})
	if filters == nil {
		return nil
	}
	for batch := range slices.Chunk(filters, filtersAtOnce) {
		if err := s.askAtOnce(ctx, batch...); err != nil {
			return err
		}
	}
	return s.settle(ctx, whole)
}

func (s *session) panelFilters(agent string, wanted []topics.Status) (filters []string) {
	for _, status := range wanted {
		filters = append(filters, topics.Panel(s.prefix, agent, "+").Status(status))
	}
	return filters
}
