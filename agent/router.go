package agent

import (
	"maps"
	"slices"
	"sync"

	"ledagent/internal/panel"
	"ledagent/internal/panel/intake"
	"ledagent/topics"
)

// router knows which panels a topic is for.
type router struct {
	prefix, id string
	// panels is by name, and ambient by the topic that gives the air temperature.
	// Neither changes once the agent runs, so they need no lock.
	panels  map[string]*panel.Panel
	ambient map[string][]*panel.Panel

	mu sync.RWMutex
	// members has the names of each group's panels. A group that has lost its last
	// member stays until takeChanges has reported it.
	members map[string][]string
	// joined has the names of the panels that have joined a group since takeChanges.
	joined map[string]bool
}

func newRouter(prefix, id string) *router {
	return &router{
		prefix:  prefix,
		id:      id,
		panels:  map[string]*panel.Panel{},
		ambient: map[string][]*panel.Panel{},
		members: map[string][]string{},
		joined:  map[string]bool{},
	}
}

// add registers a panel before the agent runs. ambientTopic may be empty.
func (r *router) add(p *panel.Panel, ambientTopic string) {
	r.panels[p.Name()] = p
	if ambientTopic != "" {
		r.ambient[ambientTopic] = append(r.ambient[ambientTopic], p)
	}
}

// panelNames lists the panels in alphabetical order.
func (r *router) panelNames() []string { return slices.Sorted(maps.Keys(r.panels)) }

// setGroups makes a panel a member of these groups and of "all", and of no other.
func (r *router) setGroups(name string, groups []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	groups = append([]string{topics.AllPanels}, groups...)
	for _, group := range groups {
		if !slices.Contains(r.members[group], name) {
			r.members[group] = append(r.members[group], name)
			r.joined[name] = true
		}
	}
	for group, names := range r.members {
		if i := slices.Index(names, name); i >= 0 && !slices.Contains(groups, group) {
			r.members[group] = slices.Delete(names, i, i+1)
		}
	}
}

// groupChanges says how the subscriptions must follow the panels' groups.
type groupChanges struct {
	// panels need all their retained commands replayed, and groups lists every
	// group that one of them is in.
	panels []*panel.Panel
	groups []string
	// emptied lists the groups that no panel is in any more.
	emptied []string
}

// takeChanges returns what has changed since the last call. For a new
// connection, every panel needs its retained commands.
func (r *router) takeChanges(newConnection bool) groupChanges {
	r.mu.Lock()
	defer r.mu.Unlock()
	needsReplay := func(name string) bool { return newConnection || r.joined[name] }

	var changes groupChanges
	for group, names := range r.members {
		if len(names) == 0 {
			delete(r.members, group)
			changes.emptied = append(changes.emptied, group)
		} else if slices.ContainsFunc(names, needsReplay) {
			changes.groups = append(changes.groups, group)
		}
	}
	for name, p := range r.panels {
		if needsReplay(name) {
			changes.panels = append(changes.panels, p)
		}
	}
	clear(r.joined)
	return changes
}

// deliver addresses a message, and hands it to the panel or the group's panels.
// It drops one for a panel that does not exist.
func (r *router) deliver(to topics.Address, m intake.Message) {
	m.Command = to.Command
	m.Group = to.Group
	m.Page = to.Page
	if to.Group == "" {
		if p := r.panels[to.Panel]; p != nil {
			p.Deliver(m)
		}
		return
	}
	m.SharePayload()
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, name := range r.members[to.Group] {
		r.panels[name].Deliver(m)
	}
}

// commandBase returns the root of a group's command topics. For the group "" it
// returns a filter that matches the root of each of the agent's own panels.
func (r *router) commandBase(group string) topics.Base {
	if group == "" {
		return topics.Panel(r.prefix, r.id, "+")
	}
	return topics.Group(r.prefix, group)
}
