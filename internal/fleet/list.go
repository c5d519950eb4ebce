package fleet

import (
	"context"
	"reflect"
	"slices"
	"time"

	"ledagent/internal/link"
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
	known := roster{}
	s, err := c.dial(ctx, func(m link.Message) { known.note(c.TopicPrefix, m) })
	if err != nil {
		return nil, nil, err
	}
	if err := s.readRoster(ctx, known, "+", listed...); err != nil {
		s.Close()
		return nil, nil, err
	}
	return s, known, nil
}

// readRoster reads the status of an agent, or with "+" of all, and the wanted
// statuses of the panels. The session's handler must note them in known.
func (s *session) readRoster(ctx context.Context, known roster, agent string, wanted ...topics.Status) error {
	base := topics.Agent(s.prefix, agent)
	filters := []string{base.Status(topics.StatusAvailability), base.Status(topics.StatusInfo)}
	if err := s.read(ctx, append(filters, s.panelFilters(agent, wanted)...)...); err != nil {
		return err
	}

	// The broker's queue may have overflowed, so ask by name for what is missing.
	var missing []string
	s.locked(func() {
		if s.replays >= smallQueue {
			missing = known.incomplete(wanted)
		}
	})
	filters = nil
	for _, id := range missing {
		filters = append(filters, s.panelFilters(id, wanted)...)
	}
	for batch := range slices.Chunk(filters, filtersAtOnce) {
		if err := s.Subscribe(ctx, batch...); err != nil {
			return err
		}
		if err := s.settle(ctx, lull); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) panelFilters(agent string, wanted []topics.Status) (filters []string) {
	for _, status := range wanted {
		filters = append(filters, topics.Panel(s.prefix, agent, "+").Status(status))
	}
	return filters
}
