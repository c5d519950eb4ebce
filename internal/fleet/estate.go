package fleet

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"ledagent/topics"
)

// estate tells which of the topics under an agent's base are that agent's. Not
// all need be: another fleet's prefix may start with the same levels.
//
// Its paths start with a slash, and are relative to the base.
type estate struct {
	base topics.Base
	// panels has the paths of the agent's panels.
	panels map[string]bool
	// foreign has the paths of other agents, and of their groups.
	foreign map[string]bool
}

func newEstate(base topics.Base) estate {
	return estate{base: base, panels: map[string]bool{}, foreign: map[string]bool{}}
}

// learn takes in what the info and availability topics show.
func (e estate) learn(found retained) {
	for topic, payload := range found {
		path, ok := strings.CutPrefix(topic, e.base.Status(""))
		owner, last := cutLast("/" + path)
		status, depth := topics.Status(last), strings.Count(owner, "/")
		switch {
		case !ok || status != topics.StatusInfo && status != topics.StatusAvailability:
		case depth == 0:
			info, _ := decode[topics.AgentInfo](payload)
			for _, name := range validNames(info.Panels) {
				e.panels["/"+name] = true
			}
		case depth == 1 && describesPanel(payload):
			e.panels[owner] = true
		case describesPanel(payload):
			agent, _ := cutLast(owner)
			e.addStranger(agent)
		case depth > 1 || describesAgent(payload):
			e.addStranger(owner)
		}
	}
}

func (e estate) addStranger(agent string) {
	prefix, _ := cutLast(agent)
	e.foreign[agent], e.foreign[prefix+"/group"] = true, true
}

// isAgents reports whether a topic is the status of the agent itself.
func (e estate) isAgents(topic string) bool {
	return topic == e.base.Status(topics.StatusInfo) || topic == e.base.Status(topics.StatusAvailability)
}

// isPanels reports whether a topic is that of one of the agent's panels, now or once.
func (e estate) isPanels(topic string) bool {
	path, ok := strings.CutPrefix(topic, e.base.Status(""))
	name, rest, deep := strings.Cut(path, "/")
	if !ok || !deep {
		return false
	}
	for above, _ := cutLast("/" + path); above != ""; above, _ = cutLast(above) {
		if e.foreign[above] {
			return false
		}
	}
	if e.panels["/"+name] {
		return true
	}
	// A panel that was taken out of the settings leaves its retained commands.
	// The groups of a fleet whose agents have yet to come look much the same.
	at, ok := topics.Parse("", "/agent/panel/"+rest)
	return ok && name != "group" && slices.Contains(topics.Commands(), at.Command)
}

func cutLast(path string) (above, last string) {
	i := strings.LastIndex(path, "/")
	return path[:i], path[i+1:]
}

func describesAgent(info []byte) bool { return hasKey(info, "panels") }
func describesPanel(info []byte) bool { return hasKey(info, "chip") }

func hasKey(payload []byte, key string) bool {
	fields, _ := decode[map[string]json.RawMessage](payload)
	return fields[key] != nil
}

// followsAnother reports whether a discovery payload takes its availability
// from an agent other than the one at base.
func followsAnother(config []byte, base topics.Base) bool {
	own, _ := json.Marshal(base.Status(topics.StatusAvailability)) // a string always encodes
	return bytes.Contains(config, []byte("/"+topics.StatusAvailability+`"`)) && !bytes.Contains(config, own)
}
