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
	// now is where the agent announces itself, and before where it did in its
	// last run, if that differs. Either has no prefix if there is no such place.
	now, before homeassistant.Agent
	// page is where the agent's page listens, or invalid if it is off.
	page   netip.AddrPort
	outbox *outbox
	// due is signalled when there is something to announce.
	due chan struct{}
	// greeted is set when Home Assistant has started and wants everything again.
	greeted atomic.Bool

	mu     sync.Mutex
	panels []homeassistant.Panel
}

func newAnnouncer(s settings.Agent, id, version, lastPrefix string, out *outbox) *announcer {
	a := &announcer{page: listenAddress(s.HTTPAddr), outbox: out, due: make(chan struct{}, 1)}
	a.now = homeassistant.Agent{TopicPrefix: s.TopicPrefix, DiscoveryPrefix: s.DiscoveryPrefix, ID: id, Version: version}
	if lastPrefix != s.DiscoveryPrefix {
		a.before = homeassistant.Agent{TopicPrefix: s.TopicPrefix, DiscoveryPrefix: lastPrefix, ID: id}
	}
	return a
}

func (a *announcer) describe(name string, info topics.PanelInfo, preview bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	p := homeassistant.Panel{Name: name, Info: info, Preview: preview}
	if i := slices.IndexFunc(a.panels, func(p homeassistant.Panel) bool { return p.Name == name }); i >= 0 {
		a.panels[i] = p
		signal(a.due)
	} else {
		a.panels = append(a.panels, p)
	}
}

func (a *announcer) greet() {
	a.greeted.Store(true)
	signal(a.due)
}

func (a *announcer) announce() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.before.DiscoveryPrefix != "" {
		for _, p := range a.panels {
			a.outbox.retain(a.before.PanelTopic(p.Name), nil)
		}
		a.outbox.retain(a.before.Topic(), nil)
	}
	if a.now.DiscoveryPrefix != "" {
		now := a.now
		now.PageURL = pageURL(a.page, ownAddresses) // DHCP may have changed them.
		a.outbox.retain(now.Topic(), now.Config())
		for _, p := range a.panels {
			a.outbox.retain(now.PanelTopic(p.Name), now.PanelConfig(p))
		}
	}
}

// topicsOf lists where a panel may have been announced.
func (a *announcer) topicsOf(panel string) (announced []string) {
	for _, place := range []homeassistant.Agent{a.now, a.before} {
		if place.DiscoveryPrefix != "" {
			announced = append(announced, place.PanelTopic(panel))
		}
	}
	return announced
}
