package homeassistant

import (
	"fmt"
	"maps"
	"slices"

	"ledagent/topics"
)

const (
	// alarmC is the top of the chips' rated range. The limiter normally holds
	// them well below it.
	alarmC = 125
	// maxLEDs and maxDetails keep an entity's attributes under the 16 kB that
	// the recorder takes.
	maxLEDs    = 100
	maxDetails = 20
	// maxText is the length of the longest state that Home Assistant takes.
	maxText = 255

	// textCommand wraps a message, or one that is empty would be ignored and
	// one that starts with a brace would be read as JSON.
	textCommand = `{{ {"text": value} | to_json }}`
)

// entity is one component of a device, by Home Assistant's option names.
type entity map[string]any

// removal returns the entity that removes an earlier one. Merely leaving that
// out would keep it for ever.
func (e entity) removal() entity { return entity{"platform": e["platform"]} }

func (e entity) removed() bool { return len(e) == 1 }

// panelEntities returns every entity of a panel. One that is retired must stay
// here as its removal.
func panelEntities(agent, base topics.Base, p Panel) map[string]entity {
	entities := controls(base, p.Info)
	maps.Copy(entities, pageControls(base))
	maps.Copy(entities, readings(base))
	requireOnline(entities, agent, base)

	// These say that the panel is unreachable, so they have to outlast it.
	alarms := alarms(base, p.Info)
	requireOnline(alarms, agent)
	maps.Copy(entities, alarms)

	if !p.Preview {
		entities["preview"] = entities["preview"].removal()
	}
	if p.Info.NoScan {
		for _, key := range []string{"scan", "open_leds", "shorted_leds"} {
			entities[key] = entities[key].removal()
		}
	}
	return entities
}

// requireOnline makes the entities unavailable unless all the bases are online.
func requireOnline(entities map[string]entity, bases ...topics.Base) {
	var list []map[string]string
	for _, b := range bases {
		list = append(list, map[string]string{
			"topic": b.Status(topics.StatusAvailability),
			// These are the defaults, but Home Assistant can miss filling them in
			// while another thread loads a platform, and then drops the entity.
			"payload_available":     topics.Online,
			"payload_not_available": topics.Offline,
		})
	}
	for _, e := range entities {
		e["availability"] = list
		e["availability_mode"] = "all"
	}
}

func controls(base topics.Base, info topics.PanelInfo) map[string]entity {
	colorMode := "rgb"
	if info.Color == topics.Mono {
		colorMode = "brightness"
	}
	return map[string]entity{
		"light": {
			"platform":      "light",
			"name":          nil, // It takes the device's name.
			"icon":          "mdi:dots-grid",
			"schema":        "json",
			"state_topic":   base.Status(topics.StatusState),
			"command_topic": base.Command(topics.Light),
			// Without this, colours arrive scaled by the brightness.
			"brightness":            true,
			"supported_color_modes": []string{colorMode},
			"effect":                true,
			"effect_list":           slices.Concat([]string{"off"}, info.Effects),
		},
		"breath": {
			"platform":    "select",
			"name":        "Breath",
			"icon":        "mdi:sine-wave",
			"state_topic": base.Status(topics.StatusState),
			// Every option can be picked, so "custom" is not one. None shows as unknown.
			"value_template": `{{ None if value_json.breath_preset == "custom" else value_json.breath_preset }}`,
			"options":        []string{"off", "slow", "normal", "fast"},
			"command_topic":  base.Command(topics.Breath),
		},
		"text": {
			"platform":       "text",
			"name":           "Text",
			"icon":           "mdi:format-text",
			"state_topic":    base.Status(topics.StatusState),
			"value_template": fmt.Sprintf(`{{ value_json.text[:%d] }}`, maxText),
			"command_topic":  base.Command(topics.Text),
			// A scene restores this entity as empty, which must not end the effect that it restores too.
			"command_template": `{{ ({"text": value} if value else {"text": "", "only_text": true}) | to_json }}`,
		},
		"notify": {
			"platform":         "notify",
			"name":             "Notify",
			"command_topic":    base.Command(topics.Notify),
			"command_template": textCommand,
		},
		"dismiss": {
			"platform":      "button",
			"name":          "Dismiss",
			"icon":          "mdi:bell-cancel",
			"command_topic": base.Command(topics.Notify),
			"payload_press": `{"dismiss":true}`,
		},
		"scan": {
			"platform":        "button",
			"name":            "Scan LEDs",
			"icon":            "mdi:magnify-scan",
			"entity_category": "diagnostic",
			"command_topic":   base.Command(topics.Scan),
		},
		"identify": {
			"platform":        "button",
			"name":            "Identify",
			"device_class":    "identify",
			"entity_category": "diagnostic",
			"command_topic":   base.Command(topics.Identify),
		},
		"gamma": {
			"platform":        "number",
			"name":            "Gamma",
			"icon":            "mdi:gamma",
			"entity_category": "config",
			"min":             1,
			"max":             3,
			"step":            0.1,
			"state_topic":     base.Status(topics.StatusConfig),
			// The datasheet's table is no number.
			"value_template":   `{{ value_json.gamma if value_json.gamma is number else None }}`,
			"command_topic":    base.Command(topics.Configure),
			"command_template": `{{ {"gamma": value} | to_json }}`,
		},
	}
}

// pageControls has no entity for the page that is up, or each turn would be a
// row in the recorder's database.
func pageControls(base topics.Base) map[string]entity {
	return map[string]entity{
		"next_page": {
			"platform":      "button",
			"name":          "Next page",
			"icon":          "mdi:page-next",
			"command_topic": base.Command(topics.Pages),
			"payload_press": "next",
		},
		"pause_pages": {
			"platform":       "switch",
			"name":           "Pause pages",
			"icon":           "mdi:pause",
			"state_topic":    base.Status(topics.StatusPages),
			"value_template": `{{ "pause" if value_json.paused else "resume" }}`,
			"command_topic":  base.Command(topics.Pages),
			"payload_on":     "pause",
			"payload_off":    "resume",
		},
	}
}

func readings(base topics.Base) map[string]entity {
	return map[string]entity{
		"open_leds":    faultCount(base, "Open LEDs", "open"),
		"shorted_leds": faultCount(base, "Shorted LEDs", "short"),
		"current":      estimate(base, "Estimated current", "current_ma", "current", "mA", 0),
		"power":        estimate(base, "Estimated power", "supply_w", "power", "W", 2),
		"temperature":  estimate(base, "Estimated chip temperature", "junction_c", "temperature", "°C", 0),
		"heat": {
			"platform":        "binary_sensor",
			"name":            "Heat",
			"device_class":    "heat",
			"entity_category": "diagnostic",
			"state_topic":     base.Status(topics.StatusThermal),
			"value_template": onIf(fmt.Sprintf(
				`value_json.shutdown or value_json.junction_c >= %d or value_json.get("limited_by") == "temperature"`,
				alarmC)),
		},
		"preview": {
			"platform":     "image",
			"name":         "Preview",
			"image_topic":  base.Status(topics.StatusPreview),
			"content_type": "image/png",
			// Every image is a row in the recorder's database.
			"enabled_by_default": false,
		},
	}
}

func alarms(base topics.Base, info topics.PanelInfo) map[string]entity {
	counts := fmt.Sprintf(`"open": %s | count, "short": %s | count, `, list("open"), list("short"))
	if info.NoScan {
		counts = ""
	}
	return map[string]entity{
		"connectivity": connectivity(base),
		"problem": {
			"platform":              "binary_sensor",
			"name":                  "Problem",
			"device_class":          "problem",
			"entity_category":       "diagnostic",
			"state_topic":           base.Status(topics.StatusFaults),
			"value_template":        onIf("value_json.problem"),
			"json_attributes_topic": base.Status(topics.StatusFaults),
			"json_attributes_template": fmt.Sprintf(`{{ {%s"flags": %s, "details": %s[:%d], "scanned_at": value_json.get("scanned_at")} | to_json }}`,
				counts, list("flags"), list("details"), maxDetails),
		},
		"event": {
			"platform":    "event",
			"name":        "Event",
			"state_topic": base.Status(topics.StatusEvent),
			"event_types": []topics.EventType{
				topics.EventBreathFinished, topics.EventNotificationFinished, topics.EventFault, topics.EventRecovered,
				topics.EventCountdownFinished,
			},
		},
	}
}

// connectivity follows the availability of an agent or a panel.
func connectivity(base topics.Base) entity {
	return entity{
		"platform":        "binary_sensor",
		"name":            "Connectivity",
		"device_class":    "connectivity",
		"entity_category": "diagnostic",
		"state_topic":     base.Status(topics.StatusAvailability),
		"payload_on":      topics.Online,
		"payload_off":     topics.Offline,
	}
}

// faultCount counts a list of [topics.Faults], and gives the first places.
func faultCount(base topics.Base, name, field string) entity {
	return entity{
		"platform":                 "sensor",
		"name":                     name,
		"icon":                     "mdi:led-off",
		"entity_category":          "diagnostic",
		"state_class":              "measurement",
		"state_topic":              base.Status(topics.StatusFaults),
		"value_template":           fmt.Sprintf(`{{ %s | count }}`, list(field)),
		"json_attributes_topic":    base.Status(topics.StatusFaults),
		"json_attributes_template": fmt.Sprintf(`{{ {"leds": %s[:%d]} | to_json }}`, list(field), maxLEDs),
	}
}

// estimate shows a field of [topics.Thermal]. Rounding spares the recorder the
// changes that nobody would see.
func estimate(base topics.Base, name, field, class, unit string, decimals int) entity {
	return entity{
		"platform":                    "sensor",
		"name":                        name,
		"device_class":                class,
		"entity_category":             "diagnostic",
		"state_class":                 "measurement",
		"unit_of_measurement":         unit,
		"suggested_display_precision": decimals,
		"state_topic":                 base.Status(topics.StatusThermal),
		"value_template":              fmt.Sprintf(`{{ value_json.%s | round(%d) }}`, field, decimals),
	}
}

// onIf returns the template of a binary sensor.
func onIf(condition string) string { return `{{ "ON" if ` + condition + ` else "OFF" }}` }

// list returns a template expression for a list that may be null or left out.
func list(field string) string { return fmt.Sprintf(`(value_json.get(%q) or [])`, field) }
