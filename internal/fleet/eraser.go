package fleet

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"ledagent/homeassistant"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

const (
	// deletionLag is the wait before a deletion is checked. NATS acknowledges
	// one a moment before it takes effect.
	deletionLag = 100 * time.Millisecond
	// maxDeletionTries is how often one topic is deleted before giving up.
	maxDeletionTries = 5
)

// retained has the payloads of retained messages, by topic.
type retained map[string][]byte

// topicsDescending returns the topics in reverse alphabetical order, in which
// a panel's discovery topic comes before that of its agent.
func (r retained) topicsDescending() []string {
	sorted := slices.Sorted(maps.Keys(r))
	slices.Reverse(sorted)
	return sorted
}

// eraser finds and deletes one agent's retained messages.
type eraser struct {
	*session
	base  topics.Base
	force bool
	// spared has the topics that were left because they may be another's.
	spared map[string]bool

	// The handler writes these two, so the session's lock guards them. found
	// is nil except during find.
	found        retained
	availability string
}

// watchAvailability sets the session's handler, and follows the agent's
// availability for as long as the session lasts.
func (e *eraser) watchAvailability(ctx context.Context) error {
	topic := e.base.Status(topics.StatusAvailability)
	noteAvailability := ignoreStaleReplays(func(m client.Message) { e.availability = string(m.Payload) })
	e.setHandler(func(m client.Message) {
		if len(m.Payload) == 0 {
			return // a deletion, most likely the eraser's own
		}
		if m.Topic == topic {
			noteAvailability(m)
		}
		if m.Retained && e.found != nil {
			e.found[m.Topic] = m.Payload
		}
	})
	return e.subscribeEach(ctx, topic)
}

// checkOffline returns nil if the agent's topics may be deleted now.
func (e *eraser) checkOffline() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	switch {
	case e.force || e.availability == topics.Offline:
		return nil
	case e.availability == topics.Online:
		return ErrOnline
	default:
		return ErrNotOffline
	}
}

// find returns what the broker retains under a filter. isComplete is as for awaitReplay.
func (e *eraser) find(ctx context.Context, filter string, isComplete func() bool) (retained, error) {
	found := retained{}
	e.collectIn(found)
	if err := e.subscribeEach(ctx, filter); err != nil {
		return nil, err
	}
	if err := e.awaitReplay(ctx, isComplete); err != nil {
		return nil, err
	}
	e.collectIn(nil)
	return found, e.Unsubscribe(ctx, filter)
}

// collectIn tells the handler where to put retained messages. nil stops it.
func (e *eraser) collectIn(found retained) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.found = found
}

// eraseDevices deletes the discovery messages of the agent and its panels, and
// returns how many there were. It leaves those of other products that use the
// same node id, and those of an agent with the same id in another fleet.
func (e *eraser) eraseDevices(ctx context.Context, agent homeassistant.Agent) (int, error) {
	// A discovery topic is <prefix>/device/<agent's id>/<object id>/config. The
	// object id of each panel starts in the same way.
	panelStem := strings.TrimSuffix(agent.PanelTopic(""), "/config")
	node, _ := cutLastLevel(panelStem)
	filter := node + "/+/config"
	hasAgentsDevice := func() bool { return e.found[agent.Topic()] != nil }
	found, err := e.find(ctx, filter, hasAgentsDevice)
	if err != nil {
		return 0, err
	}

	choose := func(found retained) []string {
		var own []string
		// Home Assistant shows the panels as children of the agent, so they go first.
		for _, topic := range found.topicsDescending() {
			if topic != agent.Topic() && !strings.HasPrefix(topic, panelStem) {
				continue // another product's
			}
			if belongsToAnotherAgent(found[topic], e.base) {
				e.spared[topic] = true
				continue
			}
			own = append(own, topic)
		}
		return own
	}
	return e.erase(ctx, filter, found, choose)
}

// eraseTopics deletes the agent's own topics among those found below its base,
// and returns how many there were. The agent's info and availability go only
// once all the others are gone. So after a failure, a second run can still tell
// what is the agent's, and that it is offline.
func (e *eraser) eraseTopics(ctx context.Context, found retained) (int, error) {
	owned := newOwnership(e.base)
	choose := func(found retained) []string {
		owned.learn(found)
		var ofPanels, ofAgent []string
		for _, topic := range found.topicsDescending() {
			switch {
			case owned.isAgentStatus(topic):
				ofAgent = append(ofAgent, topic)
			case owned.isPanelTopic(topic):
				ofPanels = append(ofPanels, topic)
			case topic != string(e.base): // a filter that ends in # also matches its parent
				e.spared[topic] = true
			}
		}
		if len(ofPanels) > 0 {
			return ofPanels
		}
		return ofAgent
	}
	return e.erase(ctx, e.base.Status("#"), found, choose)
}

// erase deletes the topics that choose returns, reads the filter again, and
// repeats until choose returns none. It returns the number of topics deleted.
//
// Reading again is the only check there is: a broker says nothing of a write
// that its access rules forbid, or of a replay that overflowed its queue.
func (e *eraser) erase(ctx context.Context, filter string, found retained, choose func(retained) []string) (int, error) {
	tries := map[string]int{}
	for {
		var deletions []client.Message
		for _, topic := range choose(found) {
			if tries[topic] == maxDeletionTries {
				return 0, fmt.Errorf("the broker keeps %s; check that this user may write there", printable(topic, maxMessage))
			}
			tries[topic]++
			deletions = append(deletions, deletion(topic))
		}
		if len(deletions) == 0 {
			return len(tries), nil
		}

		// The agent may have come back meanwhile.
		if err := e.checkOffline(); err != nil {
			return 0, err
		}
		if err := e.publish(ctx, deletions...); err != nil {
			return 0, err
		}
		time.Sleep(deletionLag)
		remaining, err := e.find(ctx, filter, alwaysComplete)
		if err != nil {
			return 0, err
		}
		found = remaining
	}
}
