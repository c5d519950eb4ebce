package fleet

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"ledagent/homeassistant"
	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// NATS acknowledges a deletion a moment before it takes effect.
const (
	deletionLag = 100 * time.Millisecond
	maxTries    = 5
)

var (
	// ErrOnline reports an agent that is not retired.
	ErrOnline = errors.New("the agent is online")
	// ErrNotOffline reports an agent whose availability is missing or junk.
	ErrNotOffline = errors.New("the broker does not show that the agent is offline")
)

// Retirement names an agent to forget.
type Retirement struct {
	Agent string
	// Force forgets it even if it is not known to be offline.
	Force bool
	// DiscoveryPrefix is where to look for its devices if its info does not say.
	DiscoveryPrefix string
}

// Check reports a name that is not one agent's.
func (r Retirement) Check() error {
	if r.Agent == "group" {
		return fmt.Errorf("%q is where the commands of groups are, and not an agent", r.Agent)
	}
	if err := topics.ValidName(r.Agent); err != nil {
		return fmt.Errorf("not an agent's id: %w", err)
	}
	return nil
}

// Forgotten counts what was deleted, and the topics that were left because
// they may be another's.
type Forgotten struct{ Topics, Devices, Spared int }

// Forget deletes an offline agent's Home Assistant devices and retained topics.
func (c Client) Forget(ctx context.Context, r Retirement) (gone Forgotten, err error) {
	if err := r.Check(); err != nil {
		return gone, err
	}
	base := topics.Agent(c.TopicPrefix, r.Agent)
	var e *eraser
	s, err := c.open(ctx, 0, func(s *session) error {
		e = &eraser{session: s, base: base, force: r.Force, spared: map[string]bool{}}
		return e.watchAvailability(ctx)
	})
	if err != nil {
		return gone, err
	}
	defer s.Close()
	if err := e.check(); errors.Is(err, ErrOnline) {
		return gone, err
	}

	found, err := e.find(ctx, base.Status("#"), never)
	if err != nil {
		return gone, err
	}
	infoTopic := base.Status(topics.StatusInfo)
	if describesPanel(found[infoTopic]) {
		return gone, fmt.Errorf("%s is a panel, not an agent; check LEDAGENT_TOPIC_PREFIX", base)
	}
	if info, ok := decode[topics.AgentInfo](found[infoTopic]); ok {
		r.DiscoveryPrefix = info.DiscoveryPrefix
	}
	if prefix := r.DiscoveryPrefix; strings.ContainsAny(prefix, "+#") || printable(prefix, maxMessage) != prefix {
		return gone, fmt.Errorf("%s has a discovery prefix that is no topic; delete that message first", infoTopic)
	}
	nothing := fmt.Errorf("the broker shows nothing under %s that is this agent's; see ledagent fleet", base)
	if err := e.check(); err != nil {
		if len(found) == 0 {
			return gone, nothing
		}
		return gone, err
	}

	// The devices go first, so that after a failure the info still says where they are.
	if r.DiscoveryPrefix != "" {
		if gone.Devices, err = e.eraseDevices(ctx, homeassistant.Agent{DiscoveryPrefix: r.DiscoveryPrefix, ID: r.Agent}); err != nil {
			return gone, err
		}
	}
	if gone.Topics, err = e.eraseTopics(ctx, found); err == nil && gone.Topics+gone.Devices == 0 {
		err = nothing
	}
	gone.Spared = len(e.spared)
	return gone, err
}

// retained has payloads by topic.
type retained map[string][]byte

// eraser finds and deletes one agent's retained messages.
type eraser struct {
	*session
	base   topics.Base
	force  bool
	spared map[string]bool

	// The session's lock guards these two.
	found        retained
	availability string
}

// watchAvailability follows the agent's availability for as long as the session lasts.
func (e *eraser) watchAvailability(ctx context.Context) error {
	topic := e.base.Status(topics.StatusAvailability)
	note := newestOnly(func(m client.Message) { e.availability = string(m.Payload) })
	e.onMessage(func(m client.Message) {
		if len(m.Payload) == 0 {
			return
		}
		if m.Topic == topic {
			note(m)
		}
		if m.Retained && e.found != nil {
			e.found[m.Topic] = m.Payload
		}
	})
	return e.ask(ctx, topic)
}

// check reports why nothing may be deleted now.
func (e *eraser) check() error {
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

// find returns what the broker retains under a filter. whole is as for [session.settle].
func (e *eraser) find(ctx context.Context, filter string, whole func() bool) (found retained, err error) {
	e.locked(func() { e.found = retained{} })
	if err := e.ask(ctx, filter); err != nil {
		return nil, err
	}
	if err := e.settle(ctx, whole); err != nil {
		return nil, err
	}
	e.locked(func() { found, e.found = e.found, nil })
	return found, e.Unsubscribe(ctx, filter)
}

// eraseDevices spares those of other products that have the same node id, and
// those of an agent that has the same id under another topic prefix.
func (e *eraser) eraseDevices(ctx context.Context, a homeassistant.Agent) (int, error) {
	stem := strings.TrimSuffix(a.PanelTopic(""), "/config")
	filter := stem[:strings.LastIndex(stem, "/")] + "/+/config"
	found, err := e.find(ctx, filter, func() bool { return e.found[a.Topic()] != nil })
	if err != nil {
		return 0, err
	}
	return e.erase(ctx, filter, found, func(found retained) (own []string) {
		// Backwards, so that Home Assistant loses the panels before the agent that they hang under.
		for _, topic := range slices.Backward(slices.Sorted(maps.Keys(found))) {
			switch {
			case topic != a.Topic() && !strings.HasPrefix(topic, stem):
			case followsAnother(found[topic], e.base):
				e.spared[topic] = true
			default:
				own = append(own, topic)
			}
		}
		return own
	})
}

// eraseTopics leaves the agent's own status to the last, so that after a
// failure there is still proof of what is the agent's, and that it is offline.
func (e *eraser) eraseTopics(ctx context.Context, found retained) (int, error) {
	estate := newEstate(e.base)
	return e.erase(ctx, e.base.Status("#"), found, func(found retained) []string {
		estate.learn(found)
		var panels, agent []string
		for _, topic := range slices.Backward(slices.Sorted(maps.Keys(found))) {
			switch {
			case estate.isAgents(topic):
				agent = append(agent, topic)
			case estate.isPanels(topic):
				panels = append(panels, topic)
			case strings.HasPrefix(topic, e.base.Status("")):
				e.spared[topic] = true
			}
		}
		if panels != nil {
			return panels
		}
		return agent
	})
}

// erase deletes what pick chooses, until it chooses nothing. It looks again after
// deleting, since a broker says nothing of a write that its access rules forbid,
// or of messages that overflowed its queue.
func (e *eraser) erase(ctx context.Context, filter string, found retained, pick func(retained) []string) (int, error) {
	tries := map[string]int{}
	for {
		var blanks []client.Message
		for _, topic := range pick(found) {
			if tries[topic]++; tries[topic] > maxTries {
				return 0, fmt.Errorf("the broker keeps %s; check that this user may write there", printable(topic, maxMessage))
			}
			blanks = append(blanks, client.Message{Topic: topic, Retained: true})
		}
		if len(blanks) == 0 {
			return len(tries), nil
		}
		err := e.check() // the agent may have come back meanwhile
		if err != nil {
			return 0, err
		}
		if err = e.publish(ctx, blanks...); err != nil {
			return 0, err
		}
		time.Sleep(deletionLag)
		if found, err = e.find(ctx, filter, always); err != nil {
			return 0, err
		}
	}
}
