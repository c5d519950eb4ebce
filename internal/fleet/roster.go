package fleet

import (
	"encoding/json"
	"maps"
	"slices"

	"ledagent/internal/mqtt/client"
	"ledagent/topics"
)

// Unknown is the status of an agent or a panel that has no availability on the broker.
const Unknown = "unknown"

// Agent is what the broker knows of an agent.
type Agent struct {
	ID string `json:"id"`
	// Status is [topics.Online], [topics.Offline] or [Unknown].
	Status  string  `json:"status"`
	Version string  `json:"version"`
	Host    string  `json:"host"`
	Panels  []Panel `json:"panels"`
}

// Panel is what the broker knows of a panel.
type Panel struct {
	Name string `json:"name"`
	// Status is as an agent's, and offline whenever that is.
	Status string   `json:"status"`
	Chip   string   `json:"chip"`
	Width  int      `json:"width"`
	Height int      `json:"height"`
	Groups []string `json:"groups"`
	// Faults and Heat are nil if their topic is missing or holds junk.
	Faults *Faults `json:"faults"`
	Heat   *Heat   `json:"heat"`
}

// Faults sums up [topics.Faults].
type Faults struct {
	Problem bool `json:"problem"`
	// Open and Short are nil if the chips cannot find broken LEDs.
	Open  *int     `json:"open,omitempty"`
	Short *int     `json:"short,omitempty"`
	Flags []string `json:"flags"`
}

// Heat is the gist of [topics.Thermal].
type Heat struct {
	JunctionC float64 `json:"junction_c"`
	CurrentMA float64 `json:"current_ma"`
	Limited   bool    `json:"limited"`
	Shutdown  bool    `json:"shutdown"`
}

// roster holds the latest status payloads by agent, and then by panel. An
// agent's own are under the empty name.
type roster map[string]map[string]statuses

type statuses map[topics.Status][]byte

// note takes in a message. It ignores a topic that no agent could have.
func (r roster) note(prefix string, m client.Message) {
	at, ok := topics.Parse(prefix, m.Topic)
	if !ok || at.Status == "" || topics.ValidName(at.Agent) != nil || at.Panel != "" && topics.ValidName(at.Panel) != nil {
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

func (r roster) remove(at topics.Address) {
	panels := r[at.Agent]
	if delete(panels[at.Panel], at.Status); len(panels[at.Panel]) == 0 {
		delete(panels, at.Panel)
	}
	if len(panels) == 0 {
		delete(r, at.Agent)
	}
}

// agents lists the agents, and their panels, by name.
func (r roster) agents() []Agent {
	agents := make([]Agent, 0, len(r))
	for _, id := range slices.Sorted(maps.Keys(r)) {
		own := r[id][""]
		info, _ := decode[topics.AgentInfo](own[topics.StatusInfo])
		a := Agent{
			ID: id, Status: own.availability(), Panels: []Panel{},
			Version: printable(info.Version, maxCell), Host: printable(info.Host, maxCell),
		}
		for _, name := range validNames(slices.AppendSeq(info.Panels, maps.Keys(r[id]))) {
			if describesAgent(r[id][name][topics.StatusInfo]) {
				continue // of a fleet whose prefix is one level longer
			}
			p := r[id][name].panel(name)
			if a.Status != topics.Online {
				p.Status = a.Status // a panel has no last will of its own
			}
			a.Panels = append(a.Panels, p)
		}
		if len(own) > 0 || len(a.Panels) > 0 {
			agents = append(agents, a)
		}
	}
	return agents
}

// incomplete lists the agents that lack one of the wanted statuses on a panel.
func (r roster) incomplete(wanted []topics.Status) (ids []string) {
	for _, a := range r.agents() {
		if slices.ContainsFunc(a.Panels, func(p Panel) bool { return len(r[a.ID][p.Name]) < len(wanted) }) {
			ids = append(ids, a.ID)
		}
	}
	return ids
}

// whole reports whether there is an agent, and none lacks a status.
func (r roster) whole(wanted []topics.Status) bool {
	agents := r.agents()
	for _, a := range agents {
		if own := r[a.ID][""]; own[topics.StatusAvailability] == nil || own[topics.StatusInfo] == nil {
			return false
		}
	}
	return len(agents) > 0 && len(r.incomplete(wanted)) == 0
}

func (s statuses) availability() string {
	if status := string(s[topics.StatusAvailability]); status == topics.Online || status == topics.Offline {
		return status
	}
	return Unknown
}

func (s statuses) panel(name string) Panel {
	info, _ := decode[topics.PanelInfo](s[topics.StatusInfo])
	p := Panel{
		Name: name, Status: s.availability(), Chip: printable(info.Chip, maxCell),
		Width: info.Width, Height: info.Height, Groups: validNames(info.Groups),
	}
	if faults, ok := decode[topics.Faults](s[topics.StatusFaults]); ok {
		p.Faults = &Faults{Problem: faults.Problem, Flags: []string{}}
		if !faults.NoScan {
			p.Faults.Open, p.Faults.Short = new(len(faults.Open)), new(len(faults.Short))
		}
		for _, flag := range faults.Flags {
			p.Faults.Flags = append(p.Faults.Flags, printable(string(flag), maxCell))
		}
	}
	if heat, ok := decode[Heat](s[topics.StatusThermal]); ok {
		p.Heat = &heat
	}
	return p
}

// decode returns the zero value for anything but a JSON object that fits T.
func decode[T any](payload []byte) (value T, ok bool) {
	var decoded *T
	if json.Unmarshal(payload, &decoded) != nil || decoded == nil {
		return value, false
	}
	return *decoded, true
}

// validNames returns the well-spelt names, sorted and each once.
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
