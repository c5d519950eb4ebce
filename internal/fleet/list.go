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
	// filtersAtOnce is how many filters, each for one agent's panels, go in one
	// request. Their replay fits in smallQueue with up to 25 panels on an agent.
	filtersAtOnce = 40
)

// listedStatuses are the statuses that a list shows of each panel.
var listedStatuses = []topics.Status{topics.StatusInfo, topics.StatusAvailability, topics.StatusFaults, topics.StatusThermal}

// List returns every agent of which the broker retains a status.
func (c Client) List(ctx context.Context) ([]Agent, error) {
	s, known, err := c.openRoster(ctx)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return locked(s, known.agents), nil
}

// Watch reports the list, and again whenever it has changed. It returns when
// ctx ends, report fails or the broker is lost.
func (c Client) Watch(ctx context.Context, report func([]Agent) error) error {
	s, known, err := c.openRoster(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	pace := time.NewTicker(watchInterval)
	defer pace.Stop()
	// agents never returns nil, so the first list is reported even if it is empty.
	var reported []Agent
	for {
		agents := locked(s, known.agents)
		if !reflect.DeepEqual(agents, reported) {
			if err := report(agents); err != nil {
				return err
			}
			reported = agents
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-s.Lost():
			return lostBroker(err)
		case <-s.received:
			<-pace.C
		}
	}
}

// openRoster returns a roster of the whole fleet, and the session that keeps it up to date.
func (c Client) openRoster(ctx context.Context) (*session, roster, error) {
	var known roster
	s, err := c.open(ctx, 0, func(s *session) error {
		// Each broker that is tried gets a roster of its own. The handler must
		// not use known, which the next attempt replaces.
		fresh := roster{}
		known = fresh
		s.setHandler(ignoreStaleReplays(func(m client.Message) { fresh.note(c.TopicPrefix, m) }))
		if err := s.subscribeToRoster(ctx, "+", listedStatuses...); err != nil {
			return err
		}
		return s.awaitRoster(ctx, fresh, listedStatuses...)
	})
	return s, known, err
}

// subscribeToRoster subscribes to the status of an agent, or with "+" of every
// agent, and to the wanted statuses of the panels.
func (s *session) subscribeToRoster(ctx context.Context, agent string, wanted ...topics.Status) error {
	base := topics.Agent(s.prefix, agent)
	filters := []string{base.Status(topics.StatusAvailability), base.Status(topics.StatusInfo)}
	filters = append(filters, s.panelFilters(agent, wanted)...)
	return s.subscribeEach(ctx, filters...)
}

// awaitRoster waits for the replay that follows subscribeToRoster. The session's
// handler must note the messages in known.
func (s *session) awaitRoster(ctx context.Context, known roster, wanted ...topics.Status) error {
	isComplete := func() bool { return known.isComplete(wanted) }
	if err := s.awaitReplay(ctx, isComplete); err != nil {
		return err
	}
	if s.replayCount() < smallQueue {
		return nil
	}

	// The broker's queue may have overflowed, so ask again, agent by agent, for what is missing.
	var filters []string
	for _, id := range locked(s, func() []string { return known.incompleteAgents(wanted) }) {
		filters = append(filters, s.panelFilters(id, wanted)...)
	}
	if len(filters) == 0 {
		return nil
	}
	for batch := range slices.Chunk(filters, filtersAtOnce) {
		if err := s.subscribeTogether(ctx, batch...); err != nil {
			return err
		}
	}
	return s.awaitReplay(ctx, isComplete)
}

// panelFilters returns a filter for each wanted status of an agent's panels.
func (s *session) panelFilters(agent string, wanted []topics.Status) []string {
	var filters []string
	for _, status := range wanted {
		filters = append(filters, topics.Panel(s.prefix, agent, "+").Status(status))
	}
	return filters
}
