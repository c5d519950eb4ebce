package homeassistant

import (
	"fmt"
	"slices"

	"ledagent/topics"
)

// maxStateLength is the length of the longest state that Home Assistant accepts.
const maxStateLength = 255

// lightControls returns the entities that set a panel's light.
func lightControls(base topics.Base, info topics.PanelInfo) map[string]entity {
	colorMode := "rgb"
	if info.Color == topics.Mono {
		colorMode = "brightness"
	}
	return map[string]entity{
		"light": {
			"platform":      "light",
			"name":          nil, // An entity without a name is called after its device.
			"icon":          "mdi:dots-grid",
			"schema":        "json",
			"state_topic":   base.Status(topics.StatusState),
			"command_topic": base.Command(topics.Light),
			// Without this, Home Assistant scales each colour by the brightness before sending it.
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
			// "custom" is not among the options, because the user could then pick it.
			// The template turns it into None, which Home Assistant shows as unknown.
			"value_template": `{{ None if value_json.breath_preset == "custom" else value_json.breath_preset }}`,
			"options":        []string{"off", "slow", "normal", "fast"},
			"command_topic":  base.Command(topics.Breath),
		},
	}
}

// textControls returns the entities that show a text or a notification.
//
// Their commands wrap the user's words in JSON. Sent bare, an empty text would
// be ignored, and one that starts with a brace would be read as JSON.
func textControls(base topics.Base) map[string]entity {
	return map[string]entity{
		"text": {
			"platform":       "text",
			"name":           "Text",
			"icon":           "mdi:format-text",
			"state_topic":    base.Status(topics.StatusState),
			"value_template": fmt.Sprintf(`{{ value_json.text[:%d] }}`, maxStateLength),
			"command_topic":  base.Command(topics.Text),
			// A scene that was saved during an effect restores both the effect and an
			// empty text, in either order. only_text keeps the latter from ending the effect.
			"command_template": `{{ ({"text": value} if value else {"text": "", "only_text": true}) | to_json }}`,
		},
		"notify": {
			"platform":         "notify",
			"name":             "Notify",
			"command_topic":    base.Command(topics.Notify),
			"command_template": `{{ {"text": value} | to_json }}`,
		},
		"dismiss": {
			"platform":      "button",
			"name":          "Dismiss",
			"icon":          "mdi:bell-cancel",
			"command_topic": base.Command(topics.Notify),
			"payload_press": `{"dismiss":true}`,
		},
	}
}

// pageControls returns the entities that control a panel's pages. None reports
// which page is showing, because the recorder would store a row for every turn.
//
// Those that stop or remove pages have the category "config". Home Assistant
// then leaves them out of actions on a whole area, and does not offer them to Assist.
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
			"platform":        "switch",
			"name":            "Pause pages",
			"icon":            "mdi:pause",
			"entity_category": "config",
			"state_topic":     base.Status(topics.StatusPages),
			"value_template":  `{{ "pause" if value_json.paused else "resume" }}`,
			"command_topic":   base.Command(topics.Pages),
			"payload_on":      "pause",
			"payload_off":     "resume",
		},
		"clear_pages": {
			"platform": "button",
			// The blueprints find this button by the "clear_pages" that its name puts in its entity id.
			"name":            "Clear pages",
			"icon":            "mdi:notification-clear-all",
			"entity_category": "config",
			"command_topic":   base.Command(topics.Pages),
			"payload_press":   "clear",
		},
	}
}

// configControls returns the entities that change a panel's settings.
func configControls(base topics.Base) map[string]entity {
	return map[string]entity{
		"gamma": {
			"platform":        "number",
			"name":            "Gamma",
			"icon":            "mdi:gamma",
			"entity_category": "config",
			"min":             1,
			"max":             3,
			"step":            0.1,
			"state_topic":     base.Status(topics.StatusConfig),
			// The setting may also be "datasheet", which shows as unknown.
			"value_template":   `{{ value_json.gamma if value_json.gamma is number else None }}`,
			"command_topic":    base.Command(topics.Configure),
			"command_template": `{{ {"gamma": value} | to_json }}`,
		},
		"clock": {
			"platform":         "select",
			"name":             "Clock",
			"icon":             "mdi:clock-digital",
			"entity_category":  "config",
			"options":          []string{"24h", "12h"},
			"state_topic":      base.Status(topics.StatusConfig),
			"value_template":   `{{ value_json.clock }}`,
			"command_topic":    base.Command(topics.Configure),
			"command_template": `{{ {"clock": value} | to_json }}`,
		},
	}
}

// diagnosticControls returns the buttons that help to check a panel's hardware.
func diagnosticControls(base topics.Base) map[string]entity {
	return map[string]entity{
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
	}
}
