// Package homeassistant describes an agent and its panels to Home Assistant,
// through the MQTT device discovery of release 2024.11 and later.
//
// Everything here is a pure function. Publish each config retained on its
// topic, the agent's first, and again whenever "online" arrives on
// [StatusTopic]. An empty retained payload removes the device.
//
// homeassistant.go has the API and device.go the discovery payload around the
// entities. entities.go decides which entities a panel has, controls.go
// defines those that send commands, and sensors.go those that only report.
package homeassistant

import (
	"fmt"

	"ledagent/topics"
)

// product starts every identifier, and is the origin of every device.
const product = "ledagent"

// Agent describes an agent. In Home Assistant it is the parent device of its panels.
type Agent struct {
	// TopicPrefix starts the agent's own topics, as [topics.DefaultPrefix] does.
	TopicPrefix string
	// DiscoveryPrefix starts the topics that Home Assistant watches. It is usually "homeassistant".
	DiscoveryPrefix string
	// ID is the agent's id, as in its topics.
	ID string
	// Version is shown as the firmware version of every device.
	Version string
	// PageURL is where another machine finds the agent's web page, or empty. Home
	// Assistant rejects a whole device if this is not a valid URL.
	PageURL string
}

// Panel is one of an agent's panels.
type Panel struct {
	Name string
	Info topics.PanelInfo
	// Preview says whether the panel publishes [topics.StatusPreview].
	Preview bool
}

// StatusTopic returns the topic on which Home Assistant publishes "online" when
// it starts, to ask that every device be announced again.
func StatusTopic(discoveryPrefix string) string {
	return discoveryPrefix + "/status"
}

// Topic returns the discovery topic of the agent's own device.
func (a Agent) Topic() string {
	return a.discoveryTopic(product)
}

// PanelTopic returns the discovery topic of a panel's device.
func (a Agent) PanelTopic(panel string) string {
	return a.discoveryTopic(product + "_" + panel)
}

// discoveryTopic gives the agent's id a topic level of its own, so that a
// broker's access rules can confine an agent to its own devices.
func (a Agent) discoveryTopic(objectID string) string {
	return fmt.Sprintf("%s/device/%s/%s/config", a.DiscoveryPrefix, a.ID, objectID)
}

// Config returns the payload for [Agent.Topic].
func (a Agent) Config() []byte {
	entities := map[string]entity{
		"connectivity": connectivitySensor(topics.Agent(a.TopicPrefix, a.ID)),
	}
	return discoveryPayload(a.agentDevice(), entities)
}

// PanelConfig returns the payload for [Agent.PanelTopic].
func (a Agent) PanelConfig(p Panel) []byte {
	agentBase := topics.Agent(a.TopicPrefix, a.ID)
	panelBase := topics.Panel(a.TopicPrefix, a.ID, p.Name)
	return discoveryPayload(a.panelDevice(p), panelEntities(agentBase, panelBase, p))
}
