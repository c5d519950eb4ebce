package fleet

import (
	"encoding/json"
	"maps"
	"slices"

	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// roster holds the latest status payloads by agent, and then by panel. It has
// no empty maps.
type roster map[string]map[string]statuses

// agentItself is the panel name under which a roster keeps an agent's own statuses.
const agentItself = ""

// statuses has the payloads of one agent or one panel.
type statuses map[topics.Status][]byte

// note takes in a message. It ignores a topic that no agent could have published.
func (r roster) note(prefix string, m client.Message) {
	at, ok := topics.Parse(prefix, m.Topic)
	if !ok || at.Status == "" || topics.ValidName(at.Agent) != nil {
		return
	}
	if at.Panel != agentItself && topics.ValidName(at.Panel) != nil {
		return
	}
	if len(m.Payload) == 0 {
		r.remove(at)
		return
	}
	if r[at.Agent] == nil {
		r[at.Agent] = map[string]statuses{}
	}
	if r[at.Agent][at.Panel] == nil {
		r[at.Agent][at.Panel] = statuses{}
	}
	r[at.Agent][at.Panel][at.Status] = m.Payload
}

// remove deletes a status, and the panel and the agent with their last one.
func (r roster) remove(at topics.Address) {
	panels := r[at.Agent]
	delete(panels[at.Panel], at.Status)
	if len(panels[at.Panel]) == 0 {
		delete(panels, at.Panel)
	}
	if len(panels) == 0 {
		delete(r, at.Agent)
	}
}

// agents lists the agents and their panels, sorted by name. The list is never nil.
func (r roster) agents() []Agent {
	agents := make([]Agent, 0, len(r))
	for _, id := range slices.Sorted(maps.Keys(r)) {
		a := r.agent(id)
		// With neither, this is only a level of another fleet's prefix.
		if len(r[id][agentItself]) > 0 || len(a.Panels) > 0 {
			agents = append(agents, a)
		}
	}
	return agents
}

// agent describes an agent. Its panels are those that its info lists, and those
// that have a status.
func (r roster) agent(id string) Agent {
	own := r[id][agentItself]
	info, _ := decode[topics.AgentInfo](own[topics.StatusInfo])
	a := Agent{
		ID:      id,
		Status:  own.availability(),
		Version: printable(info.Version, maxCell),
		Host:    printable(info.Host, maxCell),
		Panels:  []Panel{},
	}
	names := slices.AppendSeq(info.Panels, maps.Keys(r[id]))
	for _, name := range validNames(names) {
		if isAgentInfo(r[id][name][topics.StatusInfo]) {
			continue // an agent of a fleet whose prefix is one level longer
		}
		p := r[id][name].panel(name)
		if a.Status != topics.Online {
			// A panel has no last will, so its own availability may be stale.
			p.Status = a.Status
		}
		a.Panels = append(a.Panels, p)
	}
	return a
}

// incompleteAgents returns the ids of the agents with a panel that lacks one of
// the wanted statuses. The roster must hold no other statuses of panels.
func (r roster) incompleteAgents(wanted []topics.Status) []string {
	var ids []string
	for _, a := range r.agents() {
		lacksStatus := func(p Panel) bool { return len(r[a.ID][p.Name]) < len(wanted) }
		if slices.ContainsFunc(a.Panels, lacksStatus) {
			ids = append(ids, a.ID)
		}
	}
	return ids
}

// isComplete reports whether there is an agent, and no agent or panel lacks a status.
func (r roster) isComplete(wanted []topics.Status) bool {
	agents := r.agents()
	for _, a := range agents {
		own := r[a.ID][agentItself]
		if own[topics.StatusAvailability] == nil || own[topics.StatusInfo] == nil {
			return false
		}
	}
	return len(agents) > 0 && len(r.incompleteAgents(wanted)) == 0
}

func (s statuses) availability() string {
	status := string(s[topics.StatusAvailability])
	if status == topics.Online || status == topics.Offline {
		return status
	}
	return Unknown
}

// panel describes the panel that has these statuses.
func (s statuses) panel(name string) Panel {
	info, _ := decode[topics.PanelInfo](s[topics.StatusInfo])
	p := Panel{
		Name:   name,
		Status: s.availability(),
		Chip:   printable(info.Chip, maxCell),
		Width:  info.Width,
		Height: info.Height,
		Groups: validNames(info.Groups),
	}
	if faults, ok := decode[topics.Faults](s[topics.StatusFaults]); ok {
		p.Faults = summarizeFaults(faults)
	}
	if heat, ok := decode[Heat](s[topics.StatusThermal]); ok {
		p.Heat = &heat
	}
	return p
}

func summarizeFaults(faults topics.Faults) *Faults {
	summary := &Faults{Problem: faults.Problem, Flags: []string{}}
	if !faults.NoScan {
		summary.Open = new(len(faults.Open))
		summary.Short = new(len(faults.Short))
	}
	for _, flag := range faults.Flags {
		summary.Flags = append(summary.Flags, printable(string(flag), maxCell))
	}
	return summary
}

// decode reads a JSON object that fits T. For anything else, including null,
// it returns the zero value and false.
func decode[T any](payload []byte) (T, bool) {
	var decoded *T
	err := json.Unmarshal(payload, &decoded)
	if err != nil || decoded == nil {
		var zero T
		return zero, false
	}
	return *decoded, true
}

// validNames returns the names that are validly spelt, sorted and each once.
func validNames(names []string) []string {
	valid := []string{}
	for _, name := range names {
		if topics.ValidName(name) == nil {
			valid = append(valid, name)
		}
	}
	slices.Sort(valid)
	return slices.Compact(valid)
}
