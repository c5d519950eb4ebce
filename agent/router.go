package agent

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/time/rate"

	"ledagent/homeassistant"
	"ledagent/internal/command"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel"
	"ledagent/internal/panel/intake"
	"ledagent/topics"
)

// router knows which panels a topic is for.
type router struct {
	prefix, id string
	// These two do not change once the agent runs.
	panels  map[string]*panel.Panel
	ambient map[string][]*panel.Panel
	// strays limits the answers to commands for panels that do not exist.
	strays *rate.Limiter

	mu sync.RWMutex
	// members has the names of each group's panels.
	members map[string][]string
	// joiners has the panels that have joined a group since the last round.
	joiners map[string]bool
}

func newRouter(prefix, id string) *router {
	return &router{
		prefix: prefix, id: id, strays: rate.NewLimiter(5, 20),
		panels: map[string]*panel.Panel{}, ambient: map[string][]*panel.Panel{},
		members: map[string][]string{}, joiners: map[string]bool{},
	}
}

func (r *router) add(p *panel.Panel, ambientTopic string) {
	r.panels[p.Name()] = p
	if ambientTopic != "" {
		r.ambient[ambientTopic] = append(r.ambient[ambientTopic], p)
	}
}

func (r *router) setGroups(name string, groups []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	groups = append([]string{topics.AllPanels}, groups...)
	for _, group := range groups {
		if !slices.Contains(r.members[group], name) {
			r.members[group], r.joiners[name] = append(r.members[group], name), true
		}
	}
	for group, names := range r.members {
		if i := slices.Index(names, name); i >= 0 && !slices.Contains(groups, group) {
			r.members[group] = slices.Delete(names, i, i+1)
		}
	}
}

// changes returns the panels that need their retained commands replayed and the
// groups that they are in, and the groups that no panel is in any more.
func (r *router) changes(everything bool) (panels []*panel.Panel, groups, left []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	needs := func(name string) bool { return everything || r.joiners[name] }
	for group, names := range r.members {
		if len(names) == 0 {
			delete(r.members, group)
			left = append(left, group)
		} else if slices.ContainsFunc(names, needs) {
			groups = append(groups, group)
		}
	}
	for name, p := range r.panels {
		if needs(name) {
			panels = append(panels, p)
		}
	}
	clear(r.joiners)
	return panels, groups, left
}

// deliver hands a message to the panels that its topic is for.
func (r *router) deliver(to topics.Address, m intake.Message) {
	m.Command, m.Group, m.Page = to.Command, to.Group, to.Page
	if to.Group == "" {
		r.panels[to.Panel].Deliver(m)
		return
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, name := range r.members[to.Group] {
		r.panels[name].Deliver(m)
	}
}

// base returns where the commands for a group are, or with none, for any of the agent's panels.
func (r *router) base(group string) topics.Base {
	if group == "" {
		return topics.Panel(r.prefix, r.id, "+")
	}
	return topics.Group(r.prefix, group)
}

// receive is paho's handler, so it only hands over.
func (a *Agent) receive(m client.Message) {
	r := a.router
	for _, p := range r.ambient[m.Topic] {
		p.DeliverAmbient(m.Payload, m.Retained)
	}
	to, ok := topics.Parse(r.prefix, m.Topic)
	switch p := r.panels[to.Panel]; {
	case ok && (to.Group != "" || to.Agent == r.id && to.Command != "" && p != nil):
		a.retained.note(m, to)
		r.deliver(to, intake.Message{Payload: m.Payload, Replay: m.Retained})
	case !ok || to.Agent != r.id:
		if m.Topic == homeassistant.StatusTopic(a.cfg.Settings.DiscoveryPrefix) && !m.Retained && string(m.Payload) == topics.Online {
			a.announcer.greet()
		}
	case len(m.Payload) == 0:
	case to.Command != "":
		a.answerStray(to, m)
	case to.Panel == "" && to.Status == topics.StatusAvailability:
		// In a cluster, the will of the connection before can come after this one's "online".
		if !m.Retained && string(m.Payload) == topics.Offline {
			a.outbox.pass(a.availability(topics.Online))
		}
	case to.Status == topics.StatusInfo && to.Panel != "" && m.Retained:
		if a.remembered.Store(true); p == nil {
			a.retire(to.Panel)
		}
	}
}

func (a *Agent) answerStray(to topics.Address, m client.Message) {
	if m.Retained || !a.router.strays.Allow() {
		return
	}
	names := strings.Join(slices.Sorted(maps.Keys(a.router.panels)), ", ")
	result := topics.Result{
		Command: to.Command, ID: command.ID(m.Payload),
		Error: fmt.Sprintf("this agent has no panel %.64q; it has %s", to.Panel, names),
	}
	a.outbox.send(topics.Panel(a.router.prefix, a.id, to.Panel).Status(topics.StatusResult), mustJSON(result))
}

// retire clears away a panel that is on the broker but no longer configured.
// Its retained commands are the user's, and stay.
func (a *Agent) retire(name string) {
	a.log.Info().Str("panel", name).Msg("clearing the topics of a panel that is no longer configured")
	stale := a.announcer.topicsOf(name)
	for _, status := range topics.RetainedStatuses() {
		stale = append(stale, topics.Panel(a.router.prefix, a.id, name).Status(status))
	}
	for _, topic := range stale {
		a.outbox.pass(client.Message{Topic: topic, Retained: true})
	}
}
