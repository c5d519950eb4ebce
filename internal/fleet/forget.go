package fleet

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"ledagent/homeassistant"
	"ledagent/topics"
)

var (
	// ErrOnline reports an agent that is still running.
	ErrOnline = errors.New("the agent is online")
	// ErrNotOffline reports an agent whose availability is missing, or is
	// neither online nor offline.
	ErrNotOffline = errors.New("the broker does not show that the agent is offline")
)

// Retirement names an agent to forget.
type Retirement struct {
	Agent string
	// Force forgets the agent even if it is not known to be offline.
	Force bool
	// DiscoveryPrefix is where to look for the agent's Home Assistant devices
	// if the broker has no readable info of the agent, which would say.
	DiscoveryPrefix string
}

// Check returns an error unless Agent is a possible id of an agent. In
// particular, it refuses wildcards.
func (r Retirement) Check() error {
	if r.Agent == groupLevel {
		return fmt.Errorf("%q is where the commands of groups are, and not an agent", r.Agent)
	}
	if err := topics.ValidName(r.Agent); err != nil {
		return fmt.Errorf("not an agent's id: %w", err)
	}
	return nil
}

// Forgotten counts what Forget did.
type Forgotten struct {
	// Topics and Devices were deleted.
	Topics, Devices int
	// Spared counts the topics that were left, because they may be another's.
	Spared int
}

// Forget deletes an offline agent's Home Assistant devices and retained topics.
// The comment on ownership says which topics count as the agent's.
func (c Client) Forget(ctx context.Context, r Retirement) (Forgotten, error) {
	if err := r.Check(); err != nil {
		return Forgotten{}, err
	}
	var e *eraser
	s, err := c.open(ctx, 0, func(s *session) error {
		e = &eraser{session: s, base: topics.Agent(c.TopicPrefix, r.Agent), force: r.Force, spared: map[string]bool{}}
		return e.watchAvailability(ctx)
	})
	if err != nil {
		return Forgotten{}, err
	}
	defer s.Close()
	return e.forget(ctx, r)
}

func (e *eraser) forget(ctx context.Context, r Retirement) (Forgotten, error) {
	// Only "online" is a reason to stop this early. An availability that is
	// missing so far may still be replayed.
	if err := e.checkOffline(); errors.Is(err, ErrOnline) {
		return Forgotten{}, err
	}
	found, err := e.find(ctx, e.base.Status("#"), neverComplete)
	if err != nil {
		return Forgotten{}, err
	}
	infoTopic := e.base.Status(topics.StatusInfo)
	if isPanelInfo(found[infoTopic]) {
		return Forgotten{}, fmt.Errorf("%s is a panel, not an agent; check LEDAGENT_TOPIC_PREFIX", e.base)
	}
	discoveryPrefix := r.DiscoveryPrefix
	if info, ok := decode[topics.AgentInfo](found[infoTopic]); ok {
		discoveryPrefix = info.DiscoveryPrefix
	}
	if !isPlainTopic(discoveryPrefix) {
		return Forgotten{}, fmt.Errorf("%s has a discovery prefix that is no topic; delete that message first", infoTopic)
	}
	if err := e.checkOffline(); err != nil {
		if len(found) == 0 {
			return Forgotten{}, e.errNothingFound()
		}
		return Forgotten{}, err
	}

	// The devices go first, so that after a failure the info still says where they are.
	var gone Forgotten
	if discoveryPrefix != "" {
		gone.Devices, err = e.eraseDevices(ctx, homeassistant.Agent{DiscoveryPrefix: discoveryPrefix, ID: r.Agent})
		if err != nil {
			return gone, err
		}
	}
	gone.Topics, err = e.eraseTopics(ctx, found)
	gone.Spared = len(e.spared)
	if err == nil && gone.Topics == 0 && gone.Devices == 0 {
		return gone, e.errNothingFound()
	}
	return gone, err
}

func (e *eraser) errNothingFound() error {
	return fmt.Errorf("the broker shows nothing under %s that is this agent's; see ledagent fleet", e.base)
}

// isPlainTopic reports whether text from the broker is safe to use in a
// subscription and to print. A wildcard would reach other agents' devices.
func isPlainTopic(text string) bool {
	return !strings.ContainsAny(text, "+#") && printable(text, maxMessage) == text
}
