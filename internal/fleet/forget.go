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
	"ledagent/internal/link"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// NATS acknowledges a deletion a moment before it takes effect.
const (
	deletionLag = 100 * time.Millisecond
	maxTries    = 5
)

// ErrOnline reports an agent that is not retired.
var ErrOnline = errors.New("the agent is online")

// Retirement names an agent to forget.
type Retirement struct {
	Agent string
	// Force forgets it even while it is online.
	Force bool
	// DiscoveryPrefix is where to look for its devices if its info does not say.
	DiscoveryPrefix string
}

// Check reports a name that is not one agent's.
func (r Retirement) Check() error {
	if r.Agent == "group" {
		return fmt.Errorf("%q is where the commands of groups are, and not an agent", r.Agent)
	}
	if err := settings.ValidName(r.Agent); err != nil {
		return fmt.Errorf("not an agent's id: %w", err)
	}
	return nil
}

// Forgotten counts what was deleted.
type Forgotten struct{ Topics, Devices int }

// Forget deletes an agent's Home Assistant devices and all its retained topics.
func (c Client) Forget(ctx context.Context, r Retirement) (gone Forgotten, err error) {
	if err := r.Check(); err != nil {
		return gone, err
	}
	e := &eraser{}
	if e.session, err = c.dial(ctx, e.note); err != nil {
		return gone, err
	}
	defer e.Close()

	base := topics.Agent(c.TopicPrefix, r.Agent)
	infoTopic := base.Status(topics.StatusInfo)
	own, err := e.find(ctx, base.Status("+"))
	if err != nil {
		return gone, err
	}
	if string(own[base.Status(topics.StatusAvailability)]) == topics.Online && !r.Force {
		return gone, ErrOnline
	}
	if info, ok := decode[topics.AgentInfo](own[infoTopic]); ok {
		r.DiscoveryPrefix = info.DiscoveryPrefix
	}

	// The devices go first, so that after a failure the info still says where they are.
	if prefix := r.DiscoveryPrefix; prefix != "" {
		if strings.ContainsAny(prefix, "+#") || printable(prefix, maxMessage) != prefix {
			return gone, fmt.Errorf("%s has a discovery prefix that is no topic; delete that message first", infoTopic)
		}
		if gone.Devices, err = e.eraseDevices(ctx, homeassistant.Agent{DiscoveryPrefix: prefix, ID: r.Agent}); err != nil {
			return gone, err
		}
	}
	gone.Topics, err = e.erase(ctx, base.Status("#"), func(string) bool { return true })
	if err == nil && gone == (Forgotten{}) {
		err = fmt.Errorf("the broker shows nothing under %s; see ledagent fleet", base)
	}
	return gone, err
}

// eraser finds and deletes retained messages.
type eraser struct {
	*session
	found map[string][]byte
}

func (e *eraser) note(m link.Message) {
	if m.Retained && len(m.Payload) > 0 && e.found != nil {
		e.found[m.Topic] = m.Payload
	}
}

func (e *eraser) find(ctx context.Context, filter string) (found map[string][]byte, err error) {
	e.locked(func() { e.found = map[string][]byte{} })
	if err := e.read(ctx, filter); err != nil {
		return nil, err
	}
	e.locked(func() { found, e.found = e.found, nil })
	return found, e.Unsubscribe(ctx, filter)
}

// eraseDevices spares those of other products that have the same node id.
func (e *eraser) eraseDevices(ctx context.Context, a homeassistant.Agent) (int, error) {
	stem := strings.TrimSuffix(a.PanelTopic(""), "/config")
	node := stem[:strings.LastIndex(stem, "/")]
	return e.erase(ctx, node+"/+/config", func(topic string) bool {
		return topic == a.Topic() || strings.HasPrefix(topic, stem)
	})
}

// erase looks again after deleting, since a broker says nothing of a write that
// its access rules forbid, or of messages that overflowed its queue.
func (e *eraser) erase(ctx context.Context, filter string, wanted func(topic string) bool) (int, error) {
	tries := map[string]int{}
	for {
		found, err := e.find(ctx, filter)
		if err != nil {
			return 0, err
		}
		var blanks []link.Message
		// Backwards, so that Home Assistant loses the panels before the agent that they hang under.
		for _, topic := range slices.Backward(slices.Sorted(maps.Keys(found))) {
			if tries[topic] == maxTries {
				return 0, fmt.Errorf("the broker keeps %s; check that this user may write there", printable(topic, maxMessage))
			}
			if wanted(topic) {
				tries[topic]++
				blanks = append(blanks, link.Message{Topic: topic, Retained: true})
			}
		}
		if len(blanks) == 0 {
			return len(tries), nil
		}
		if err := e.publish(ctx, blanks...); err != nil {
			return 0, err
		}
		time.Sleep(deletionLag)
	}
}
