package homeassistant

import (
	"fmt"
	"strings"

	"ledagent/topics"
)

const (
	// heatAlarmC is the top of the chips' rated junction temperature. The limiter
	// normally holds them well below it.
	heatAlarmC = 125
	// maxListedLEDs and maxListedDetails keep an entity's attributes under 16 kB,
	// above which Home Assistant's recorder refuses to store them.
	maxListedLEDs    = 100
	maxListedDetails = 20
)

// readings returns the entities that report on a panel while it is reachable.
func readings(base topics.Base) map[string]entity {
	tooHot := fmt.Sprintf(
		`value_json.shutdown or value_json.junction_c >= %d or value_json.get("limited_by") == "temperature"`,
		heatAlarmC)
	return map[string]entity{
		"open_leds":    faultCountSensor(base, "Open LEDs", "open"),
		"shorted_leds": faultCountSensor(base, "Shorted LEDs", "short"),
		"current":      estimateSensor(base, "Estimated current", "current_ma", "current", "mA", 0),
		"power":        estimateSensor(base, "Estimated power", "supply_w", "power", "W", 2),
		"temperature":  estimateSensor(base, "Estimated chip temperature", "junction_c", "temperature", "°C", 0),
		"heat": {
			"platform":        "binary_sensor",
			"name":            "Heat",
			"device_class":    "heat",
			"entity_category": "diagnostic",
			"state_topic":     base.Status(topics.StatusThermal),
			"value_template":  binarySensorTemplate(tooHot),
		},
		"preview": {
			"platform":     "image",
			"name":         "Preview",
			"image_topic":  base.Status(topics.StatusPreview),
			"content_type": "image/png",
			// The recorder stores a row for every image, so the user has to opt in.
			"enabled_by_default": false,
		},
	}
}

// alarms returns the entities that can report that a panel is unreachable.
func alarms(base topics.Base, info topics.PanelInfo) map[string]entity {
	// The blueprints send again whenever this sensor is updated. After a broker's
	// crash Home Assistant may reconnect first and assume that the panel is still
	// online. The agent's "online" must then count although it changes nothing.
	connectivity := connectivitySensor(base)
	connectivity["force_update"] = true

	return map[string]entity{
		"connectivity": connectivity,
		"problem": {
			"platform":                 "binary_sensor",
			"name":                     "Problem",
			"device_class":             "problem",
			"entity_category":          "diagnostic",
			"state_topic":              base.Status(topics.StatusFaults),
			"value_template":           binarySensorTemplate("value_json.problem"),
			"json_attributes_topic":    base.Status(topics.StatusFaults),
			"json_attributes_template": problemAttributesTemplate(info),
		},
		"event": {
			"platform":    "event",
			"name":        "Event",
			"state_topic": base.Status(topics.StatusEvent),
			"event_types": []topics.EventType{
				topics.EventBreathFinished,
				topics.EventNotificationFinished,
				topics.EventFault,
				topics.EventRecovered,
				topics.EventCountdownFinished,
			},
		},
	}
}

// problemAttributesTemplate returns the template that summarizes [topics.Faults].
// A panel that cannot scan gets no counts of LEDs, as a 0 would claim that none is broken.
func problemAttributesTemplate(info topics.PanelInfo) string {
	var attributes []string
	if !info.NoScan {
		attributes = append(attributes,
			fmt.Sprintf(`"open": %s | count`, listOrEmpty("open")),
			fmt.Sprintf(`"short": %s | count`, listOrEmpty("short")))
	}
	attributes = append(attributes,
		fmt.Sprintf(`"flags": %s`, listOrEmpty("flags")),
		fmt.Sprintf(`"details": %s[:%d]`, listOrEmpty("details"), maxListedDetails),
		`"scanned_at": value_json.get("scanned_at")`)
	return fmt.Sprintf(`{{ {%s} | to_json }}`, strings.Join(attributes, ", "))
}

// connectivitySensor follows the availability topic of an agent or a panel.
func connectivitySensor(base topics.Base) entity {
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

// faultCountSensor counts the LEDs in one list of [topics.Faults], which field
// names. Its attribute "leds" has the positions of the first of them.
func faultCountSensor(base topics.Base, name, field string) entity {
	return entity{
		"platform":                 "sensor",
		"name":                     name,
		"icon":                     "mdi:led-off",
		"entity_category":          "diagnostic",
		"state_class":              "measurement",
		"state_topic":              base.Status(topics.StatusFaults),
		"value_template":           fmt.Sprintf(`{{ %s | count }}`, listOrEmpty(field)),
		"json_attributes_topic":    base.Status(topics.StatusFaults),
		"json_attributes_template": fmt.Sprintf(`{{ {"leds": %s[:%d]} | to_json }}`, listOrEmpty(field), maxListedLEDs),
	}
}

// estimateSensor reports one field of [topics.Thermal]. The value is rounded as
// it is displayed, so that the recorder stores no change that nobody would see.
func estimateSensor(base topics.Base, name, field, deviceClass, unit string, decimals int) entity {
	return entity{
		"platform":                    "sensor",
		"name":                        name,
		"device_class":                deviceClass,
		"entity_category":             "diagnostic",
		"state_class":                 "measurement",
		"unit_of_measurement":         unit,
		"suggested_display_precision": decimals,
		"state_topic":                 base.Status(topics.StatusThermal),
		"value_template":              fmt.Sprintf(`{{ value_json.%s | round(%d) }}`, field, decimals),
	}
}

// binarySensorTemplate returns the value template of a binary sensor that is on
// while a Jinja condition holds.
func binarySensorTemplate(condition string) string {
	return `{{ "ON" if ` + condition + ` else "OFF" }}`
}

// listOrEmpty returns a Jinja expression for a list in the payload. It gives an
// empty list if the field is null or absent.
func listOrEmpty(field string) string {
	return fmt.Sprintf(`(value_json.get(%q) or [])`, field)
}
