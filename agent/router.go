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
	"ledagent/internal/intake"
	"ledagent/internal/link"
	"ledagent/internal/panel"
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
	// joined has the groups that a panel has joined since the last subscription.
	joined map[string]bool
}

func newRouter(prefix, id string) *router {
	return &router{
		prefix: prefix, id: id, strays: rate.NewLimiter(5, 20),
		panels: map[string]*panel.Panel{}, ambient: map[string][]*panel.Panel{},
		members: map[string][]string{}, joined: map[string]bool{},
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
			r.members[group], r.joined[group] = append(r.members[group], name), true
		}
	}
	for group, names := range r.members {
		if i := slices.Index(names, name); i >= 0 && !slices.Contains(groups, group) {
			r.members[group] = slices.Delete(names, i, i+1)
		}
	}
}

// groupChanges returns the groups to subscribe to, "all" first so that its
// retained commands yield to the others', and those that no panel is in any
// more. A group is subscribed to again whenever a panel joins, to replay them.
func (r *router) groupChanges(everything bool) (join, leave []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for group, names := range r.members {
		switch {
		case len(names) == 0:
			delete(r.members, group)
			leave = append(leave, group)
		case everything || r.joined[group]:
			join = append(join, group)
		}
	}
	clear(r.joined)
	slices.Sort(join)
	if i := slices.Index(join, topics.AllPanels); i > 0 {
		join = slices.Insert(slices.Delete(join, i, i+1), 0, topics.AllPanels)
	}
	return join, leave
}

func (r *router) deliverToGroup(m intake.Message) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, name := range r.members[m.Group] {
		r.panels[name].Deliver(m)
	}
}

// commandFilters match every command under a base.
func commandFilters(base topics.Base) []string {
	return []string{base.Command(topics.Light), base.Command("+")}
}

// receive is paho's handler, so it only hands over.
func (a *Agent) receive(m link.Message) {
	r := a.router
	for _, p := range r.ambient[m.Topic] {
		p.DeliverAmbient(m.Payload, m.Retained)
	}
	to, ok := topics.Parse(r.prefix, m.Topic)
	message := intake.Message{Command: to.Command, Group: to.Group, Payload: m.Payload, Replay: m.Retained}
	switch p := r.panels[to.Panel]; {
	case ok && to.Group != "":
		r.deliverToGroup(message)
	case !ok || to.Agent != r.id:
		if m.Topic == homeassistant.StatusTopic(a.cfg.Settings.DiscoveryPrefix) && !m.Retained && string(m.Payload) == topics.Online {
			a.announcer.greet()
		}
	case to.Command != "" && p != nil:
		p.Deliver(message)
	case len(m.Payload) == 0:
	case to.Command != "":
		a.answerStray(to, m)
	case to.Panel == "" && to.Status == topics.StatusAvailability:
		// In a cluster, the will of the connection before can come after this one's "online".
		if !m.Retained && string(m.Payload) == topics.Offline {
			a.outbox.pass(a.availability(topics.Online))
		}
	case to.Status == topics.StatusInfo && to.Panel != "" && p == nil && m.Retained:
		a.retire(to.Panel)
	}
}

func (a *Agent) answerStray(to topics.Address, m link.Message) {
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
		a.outbox.pass(link.Message{Topic: topic, Retained: true})
	}
}
