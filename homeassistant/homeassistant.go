// Package homeassistant describes an agent and its panels to Home Assistant,
// through the MQTT device discovery of release 2024.11 and later.
//
// Everything here is a pure function. Publish each config retained on its
// topic, the agent's first, and again whenever "online" arrives on
// [StatusTopic]. An empty retained payload removes the device.
package homeassistant

import (
	"encoding/json"
	"fmt"
	"strings"

	"ledagent/internal/board/preset"
	"ledagent/topics"
)

const (
	// product starts every identifier, and is the origin of every device.
	product = "ledagent"
	// panelModelID is what the blueprints' device lists filter by.
	panelModelID = "ledagent panel"
	// chipMaker is the manufacturer of a panel that is no known board.
	chipMaker = "Lumissil"
)

// Agent is the device that panels hang under.
type Agent struct {
	TopicPrefix, DiscoveryPrefix, ID, Version string
	// PageURL is where another machine finds the agent's page, or empty. Home
	// Assistant rejects a whole device for one that is not a valid URL.
	PageURL string
}

// Panel is one of an agent's panels.
type Panel struct {
	Name string
	Info topics.PanelInfo
	// Preview says whether the panel publishes [topics.StatusPreview].
	Preview bool
}

// StatusTopic returns the topic on which Home Assistant says "online" when it
// wants to hear of every device again.
func StatusTopic(discoveryPrefix string) string { return discoveryPrefix + "/status" }

// Topic returns the discovery topic of the agent's own device.
func (a Agent) Topic() string { return a.topic("") }

// PanelTopic returns the discovery topic of a panel's device.
func (a Agent) PanelTopic(panel string) string { return a.topic("_" + panel) }

// topic gives the agent's id a level of its own, which is what a broker's
// access rules need to confine an agent to its own devices.
func (a Agent) topic(suffix string) string {
	return fmt.Sprintf("%s/device/%s/%s%s/config", a.DiscoveryPrefix, a.ID, product, suffix)
}

// Config returns the payload for [Agent.Topic].
func (a Agent) Config() []byte {
	return a.config(
		a.identifier(),
		device{Name: product + " " + a.ID, Manufacturer: product, Model: product},
		map[string]entity{"connectivity": connectivity(topics.Agent(a.TopicPrefix, a.ID))},
	)
}

// PanelConfig returns the payload for [Agent.PanelTopic].
func (a Agent) PanelConfig(p Panel) []byte {
	return a.config(
		a.identifier()+":"+p.Name,
		a.panelDevice(p),
		panelEntities(topics.Agent(a.TopicPrefix, a.ID), topics.Panel(a.TopicPrefix, a.ID, p.Name), p),
	)
}

func (a Agent) identifier() string { return product + ":" + a.ID }

func (a Agent) panelDevice(p Panel) device {
	d := device{
		Name: a.ID + " " + p.Name, Via: a.identifier(),
		Manufacturer: chipMaker, ModelID: panelModelID,
		Topic: topics.Panel(a.TopicPrefix, a.ID, p.Name),
		Model: fmt.Sprintf("%s %d×%d", strings.ToUpper(p.Info.Chip), p.Info.Width, p.Info.Height),
	}
	if board, ok := preset.Lookup(p.Info.Board); ok {
		d.Manufacturer, d.Model, d.Hardware = board.Maker, board.Product, d.Model
	}
	if p.Info.Emulated {
		d.Model += " (emulated)"
	}
	return d
}

type device struct {
	Identifiers [1]string `json:"identifiers"`
	// Connections is spelled out for the same reason as the payloads in requireOnline.
	Connections  [0]string `json:"connections"`
	Name         string    `json:"name"`
	Model        string    `json:"model"`
	Manufacturer string    `json:"manufacturer"`
	ModelID      string    `json:"model_id,omitempty"`
	Hardware     string    `json:"hw_version,omitempty"`
	Version      string    `json:"sw_version,omitempty"`
	Via          string    `json:"via_device,omitempty"`
	PageURL      string    `json:"configuration_url,omitempty"`
	// Topic is where blueprints learn it. Unlike an entity's state, a device's
	// serial number is there while it is offline, and users cannot rename or disable it.
	Topic topics.Base `json:"serial_number,omitempty"`
}

type origin struct {
	Name    string `json:"name"`
	Version string `json:"sw_version,omitempty"`
}

// config completes a device and its entities. Their keys end their unique ids,
// which users' histories and automations hang on: never rename one.
func (a Agent) config(identifier string, d device, entities map[string]entity) []byte {
	d.Identifiers[0], d.Version, d.PageURL = identifier, a.Version, a.PageURL
	for key, e := range entities {
		if !e.removed() {
			e["unique_id"] = identifier + ":" + key
			e["qos"] = 1 // Home Assistant does not hand a device's down to its entities.
		}
	}
	// Only strings, numbers and collections of them go in, so this cannot fail.
	payload, _ := json.Marshal(struct {
		Device     device            `json:"device"`
		Origin     origin            `json:"origin"`
		Components map[string]entity `json:"components"`
	}{d, origin{product, a.Version}, entities})
	return payload
}
