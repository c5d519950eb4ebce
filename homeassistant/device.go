package homeassistant

import (
	"encoding/json"
	"fmt"
	"strings"

	"ledagent/internal/board/preset"
	"ledagent/topics"
)

const (
	// panelModelID is the model id of every panel. The blueprints find panels by it.
	panelModelID = "ledagent panel"
	// chipMaker is shown as the manufacturer of a panel that is not a known board.
	chipMaker = "Lumissil"
)

// device is the "device" object of a discovery payload. Home Assistant rejects
// the whole payload if this has a key that it does not know.
type device struct {
	// Identifiers also starts the unique id of each of the device's entities.
	Identifiers [1]string `json:"identifiers"`
	// Connections is always empty. It is sent although that is the default, for
	// the reason given in requireOnline.
	Connections  [0]string `json:"connections"`
	Name         string    `json:"name"`
	Model        string    `json:"model"`
	Manufacturer string    `json:"manufacturer"`
	ModelID      string    `json:"model_id,omitempty"`
	Hardware     string    `json:"hw_version,omitempty"`
	Version      string    `json:"sw_version,omitempty"`
	// Parent is the identifier of a panel's agent.
	Parent  string `json:"via_device,omitempty"`
	PageURL string `json:"configuration_url,omitempty"`
	// Topic tells the blueprints where to publish. It is sent as the serial number
	// because that can be read while the device is offline, and because users
	// cannot rename or disable it as they can an entity.
	Topic topics.Base `json:"serial_number,omitempty"`
}

// origin names the program that sent a discovery payload, for Home Assistant's log.
type origin struct {
	Name    string `json:"name"`
	Version string `json:"sw_version,omitempty"`
}

// identifier returns the identifier of the agent's device. The separator cannot
// occur in an id or a panel's name, so no two devices can share an identifier.
func (a Agent) identifier() string {
	return product + ":" + a.ID
}

func (a Agent) agentDevice() device {
	return device{
		Identifiers:  [1]string{a.identifier()},
		Name:         product + " " + a.ID,
		Model:        product,
		Manufacturer: product,
		Version:      a.Version,
		PageURL:      a.PageURL,
	}
}

// panelDevice describes a panel by its board if that is a preset, and otherwise by its chip.
func (a Agent) panelDevice(p Panel) device {
	chipAndSize := fmt.Sprintf("%s %d×%d", strings.ToUpper(p.Info.Chip), p.Info.Width, p.Info.Height)
	d := device{
		Identifiers:  [1]string{a.identifier() + ":" + p.Name},
		Name:         a.ID + " " + p.Name,
		Model:        chipAndSize,
		Manufacturer: chipMaker,
		ModelID:      panelModelID,
		Version:      a.Version,
		Parent:       a.identifier(),
		PageURL:      a.PageURL,
		Topic:        topics.Panel(a.TopicPrefix, a.ID, p.Name),
	}
	if board, ok := preset.Lookup(p.Info.Board); ok {
		d.Manufacturer = board.Maker
		d.Model = board.Product
		d.Hardware = chipAndSize
	}
	if p.Info.Emulated {
		d.Model += " (emulated)"
	}
	return d
}

// discoveryPayload adds the options that every entity needs, and encodes the device.
//
// An entity's key in the map ends its unique id, to which Home Assistant ties
// the user's history and automations. Never rename a key.
func discoveryPayload(d device, entities map[string]entity) []byte {
	for key, e := range entities {
		if e.isRemoval() {
			continue
		}
		e["unique_id"] = d.Identifiers[0] + ":" + key
		// Home Assistant does not pass a device's qos on to its entities.
		e["qos"] = 1
	}
	config := struct {
		Device     device            `json:"device"`
		Origin     origin            `json:"origin"`
		Components map[string]entity `json:"components"`
	}{
		Device:     d,
		Origin:     origin{Name: product, Version: d.Version},
		Components: entities,
	}
	// The config holds only strings, numbers and collections of them, so Marshal cannot fail.
	payload, _ := json.Marshal(config)
	return payload
}
