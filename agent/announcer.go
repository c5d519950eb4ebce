package agent

import (
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"ledagent/homeassistant"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// announcer keeps Home Assistant's discovery topics up to date.
type announcer struct {
	// current says where the agent announces itself. Its DiscoveryPrefix is empty
	// if discovery is off.
	current homeassistant.Agent
	// previous says where the agent announced itself in its last run, so that those
	// topics can be deleted. Its DiscoveryPrefix is empty unless the prefix has changed.
	previous homeassistant.Agent
	// page is where the agent's web page listens, or invalid if it is off.
	page   netip.AddrPort
	outbox *outbox

	// due is signalled when announce should be called.
	due chan struct{}
	// resendWanted is set when Home Assistant has started, and needs all status again.
	resendWanted atomic.Bool

	mu     sync.Mutex
	panels []homeassistant.Panel
}

// newAnnouncer is given in lastPrefix the discovery prefix of the agent's last run.
func newAnnouncer(s settings.Agent, id, version, lastPrefix string, out *outbox) *announcer {
	a := &announcer{
		current: homeassistant.Agent{TopicPrefix: s.TopicPrefix, DiscoveryPrefix: s.DiscoveryPrefix, ID: id, Version: version},
		page:    listenAddress(s.HTTPAddr),
		outbox:  out,
		due:     make(chan struct{}, 1),
	}
	if lastPrefix != s.DiscoveryPrefix {
		a.previous = homeassistant.Agent{TopicPrefix: s.TopicPrefix, DiscoveryPrefix: lastPrefix, ID: id}
	}
	return a
}

// describe records what a panel is like.
func (a *announcer) describe(name string, info topics.PanelInfo, preview bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	described := homeassistant.Panel{Name: name, Info: info, Preview: preview}
	i := slices.IndexFunc(a.panels, func(p homeassistant.Panel) bool { return p.Name == name })
	if i < 0 {
		// The agent is not running yet, and announces every panel as it goes online.
		a.panels = append(a.panels, described)
		return
	}
	a.panels[i] = described
	signal(a.due)
}

// homeAssistantStarted asks for the discovery messages and all status to be sent again.
func (a *announcer) homeAssistantStarted() {
	a.resendWanted.Store(true)
	signal(a.due)
}

// announce puts the discovery messages in the outbox, which sends those that have changed.
func (a *announcer) announce() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.previous.DiscoveryPrefix != "" {
		// An empty retained message removes a device.
		for _, p := range a.panels {
			a.outbox.retain(a.previous.PanelTopic(p.Name), nil)
		}
		a.outbox.retain(a.previous.Topic(), nil)
	}
	if a.current.DiscoveryPrefix != "" {
		device := a.current
		device.PageURL = pageURL(a.page, ownAddresses) // DHCP may have changed the addresses.
		a.outbox.retain(device.Topic(), device.Config())
		for _, p := range a.panels {
			a.outbox.retain(device.PanelTopic(p.Name), device.PanelConfig(p))
		}
	}
}

// discoveryTopics lists the topics on which a panel may have been announced.
func (a *announcer) discoveryTopics(panel string) []string {
	var announced []string
	for _, device := range []homeassistant.Agent{a.current, a.previous} {
		if device.DiscoveryPrefix != "" {
			announced = append(announced, device.PanelTopic(panel))
		}
	}
	return announced
}
