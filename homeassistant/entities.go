package homeassistant

import (
	"maps"

	"ledagent/topics"
)

// entity is one component of a device: a map from the names of Home Assistant's
// MQTT options to their values. Home Assistant silently drops an option that it
// does not know, so the tests in interop check each against its schemas.
type entity map[string]any

// removal returns the component that makes Home Assistant delete e: its platform
// alone. An entity that is merely left out of a payload stays for ever.
func (e entity) removal() entity {
	return entity{"platform": e["platform"]}
}

// isRemoval reports whether e was made by [entity.removal].
func (e entity) isRemoval() bool {
	return len(e) == 1
}

// panelEntities returns every entity of a panel, by the key that ends its unique
// id. An entity that a later release drops must stay in the map as its removal.
func panelEntities(agentBase, panelBase topics.Base, p Panel) map[string]entity {
	entities := map[string]entity{}
	maps.Copy(entities, lightControls(panelBase, p.Info))
	maps.Copy(entities, textControls(panelBase))
	maps.Copy(entities, pageControls(panelBase))
	maps.Copy(entities, configControls(panelBase))
	maps.Copy(entities, diagnosticControls(panelBase))
	maps.Copy(entities, readings(panelBase))
	requireOnline(entities, agentBase, panelBase)

	// The alarms must stay available while the panel is unreachable, in order to
	// report that, so they depend on the agent alone.
	panelAlarms := alarms(panelBase, p.Info)
	requireOnline(panelAlarms, agentBase)
	maps.Copy(entities, panelAlarms)

	for _, key := range unsupportedEntities(p) {
		entities[key] = entities[key].removal()
	}
	return entities
}

// unsupportedEntities returns the keys of the entities that this panel cannot serve.
func unsupportedEntities(p Panel) []string {
	var keys []string
	if !p.Preview {
		keys = append(keys, "preview")
	}
	if p.Info.NoScan {
		keys = append(keys, "scan", "open_leds", "shorted_leds")
	}
	return keys
}

// requireOnline makes the entities unavailable unless the availability topic of
// every one of the bases says online.
func requireOnline(entities map[string]entity, bases ...topics.Base) {
	var availability []map[string]string
	for _, base := range bases {
		availability = append(availability, map[string]string{
			"topic": base.Status(topics.StatusAvailability),
			// These two are the defaults. They are sent all the same, because Home
			// Assistant can fail to fill in defaults while another of its threads
			// loads a platform, and then drops the entity.
			"payload_available":     topics.Online,
			"payload_not_available": topics.Offline,
		})
	}
	for _, e := range entities {
		e["availability"] = availability
		e["availability_mode"] = "all"
	}
}
