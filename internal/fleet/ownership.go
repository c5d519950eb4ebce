package fleet

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"ledagent/topics"
)

// groupLevel is the topic level of the groups, which stands where an agent's id would.
const groupLevel = "group"

// ownership decides which of the topics below an agent's base belong to that
// agent. Not all of them need to: a topic prefix may hold slashes, so another
// fleet may use "ledagent/east" as its prefix while this fleet has an agent
// "east". A deletion cannot be undone, so a topic counts as the agent's own only
// on evidence. These do:
//
//  1. The agent's own info and availability.
//  2. Every topic below a panel that the agent's info lists, or that has a
//     panel's info of its own.
//  3. A topic of the form <panel>/<command>/set with a known command, even if
//     nothing describes that panel. A panel that was taken out of the settings
//     leaves such retained commands. The name "group" is excepted, since those
//     would be the group commands of another fleet.
//
// A topic below an agent of another fleet, or below that fleet's groups, never
// counts, even if rule 2 or 3 matches it.
//
// In this file a path is a topic without the agent's base, such as "/sign/info".
type ownership struct {
	base topics.Base
	// panels has the paths of the agent's panels, such as "/sign".
	panels map[string]bool
	// foreign has the paths of other fleets' agents, and of their groups.
	foreign map[string]bool
}

func newOwnership(base topics.Base) ownership {
	return ownership{base: base, panels: map[string]bool{}, foreign: map[string]bool{}}
}

// pathOf returns the path of a topic, and whether the topic is below the base at all.
func (o ownership) pathOf(topic string) (string, bool) {
	path, ok := strings.CutPrefix(topic, string(o.base))
	return path, ok && strings.HasPrefix(path, "/")
}

// learn notes the panels and the foreign agents that the info and availability
// topics reveal. It never forgets one, so the evidence outlasts its deletion.
func (o ownership) learn(found retained) {
	for topic, payload := range found {
		path, ok := o.pathOf(topic)
		if !ok {
			continue
		}
		publisher, last := cutLastLevel(path)
		if status := topics.Status(last); status == topics.StatusInfo || status == topics.StatusAvailability {
			o.learnFromStatus(publisher, payload)
		}
	}
}

// learnFromStatus takes in the info or availability of the agent or panel whose path is publisher.
func (o ownership) learnFromStatus(publisher string, payload []byte) {
	depth := strings.Count(publisher, "/")
	switch {
	case depth == 0:
		// The agent itself, whose info lists its panels.
		info, _ := decode[topics.AgentInfo](payload)
		for _, name := range validNames(info.Panels) {
			o.panels["/"+name] = true
		}
	case depth == 1 && isPanelInfo(payload):
		o.panels[publisher] = true
	case isPanelInfo(payload):
		// This panel is too deep to be the agent's, so another agent is above it.
		agent, _ := cutLastLevel(publisher)
		o.addForeignAgent(agent)
	case depth > 1 || isAgentInfo(payload):
		// It is too deep to be one of the agent's panels, or says that it is an agent.
		o.addForeignAgent(publisher)
	}
}

func (o ownership) addForeignAgent(path string) {
	itsPrefix, _ := cutLastLevel(path)
	o.foreign[path] = true
	o.foreign[itsPrefix+"/"+groupLevel] = true
}

// isAgentStatus reports whether a topic is the agent's own by rule 1.
func (o ownership) isAgentStatus(topic string) bool {
	return topic == o.base.Status(topics.StatusInfo) || topic == o.base.Status(topics.StatusAvailability)
}

// isPanelTopic reports whether a topic is the agent's own by rule 2 or 3.
func (o ownership) isPanelTopic(topic string) bool {
	path, ok := o.pathOf(topic)
	if !ok || o.isForeign(path) {
		return false
	}
	panel, belowPanel, ok := strings.Cut(path[1:], "/")
	if !ok {
		return false
	}
	if o.panels["/"+panel] {
		return true
	}
	return panel != groupLevel && isKnownCommand(belowPanel)
}

// isForeign reports whether a path is below another fleet's agent or groups.
func (o ownership) isForeign(path string) bool {
	for foreign := range o.foreign {
		if strings.HasPrefix(path, foreign+"/") {
			return true
		}
	}
	return false
}

// isKnownCommand reports whether the levels that follow a panel's name, such as
// "text/set", are those of a command.
func isKnownCommand(levels string) bool {
	anyPanel := topics.Panel(topics.DefaultPrefix, "agent", "panel")
	address, ok := topics.Parse(topics.DefaultPrefix, string(anyPanel)+"/"+levels)
	return ok && slices.Contains(topics.Commands(), address.Command)
}

// cutLastLevel splits a path at its last slash.
func cutLastLevel(path string) (above, last string) {
	i := strings.LastIndex(path, "/")
	return path[:i], path[i+1:]
}

// isAgentInfo and isPanelInfo tell the two kinds of info payload apart, each by
// a key that the other lacks.
func isAgentInfo(payload []byte) bool { return hasKey(payload, "panels") }
func isPanelInfo(payload []byte) bool { return hasKey(payload, "chip") }

func hasKey(payload []byte, key string) bool {
	fields, _ := decode[map[string]json.RawMessage](payload)
	return fields[key] != nil
}

// belongsToAnotherAgent reports whether a discovery payload names availability
// topics, but not that of the agent at base. Discovery topics hold only the
// agent's id, so an agent with the same id in another fleet uses the same ones.
func belongsToAnotherAgent(config []byte, base topics.Base) bool {
	ownTopic, _ := json.Marshal(base.Status(topics.StatusAvailability)) // a string always encodes
	namesAny := bytes.Contains(config, []byte("/"+topics.StatusAvailability+`"`))
	return namesAny && !bytes.Contains(config, ownTopic)
}
