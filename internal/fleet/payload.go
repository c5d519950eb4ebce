package fleet

import (
	"encoding/json"
	"fmt"
	"strings"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// shorthandKeys has, for each command that takes a bare word or list, the key
// of the JSON object that the word or list is short for.
var shorthandKeys = map[topics.Command]string{
	topics.Light:      "state",
	topics.Brightness: "brightness",
	topics.Breath:     "preset",
	topics.Pages:      "action",
	topics.Draw:       "ops",
	topics.Frame:      "pixels",
}

// asObject returns the fields of the JSON object that a payload is, or is short
// for. It returns nil if there is no such object. It refuses broken JSON itself,
// because an agent's refusal of that would have no id.
func asObject(c topics.Command, payload []byte) (map[string]any, error) {
	text := lenient.Text(payload)
	if c == topics.Frame && !lenient.IsJSON(payload) {
		return frameAsObject(payload, text), nil
	}
	isObject := strings.HasPrefix(text, "{")
	switch c {
	case topics.Scan, topics.Identify:
		if !isObject || !lenient.IsJSON(payload) {
			return map[string]any{}, nil // these two ignore any other payload
		}
	case topics.Text, topics.Notify, topics.Page:
		if !isObject {
			return map[string]any{"text": text}, nil
		}
	case topics.Light, topics.Brightness, topics.Breath, topics.Pages:
		if !isObject {
			return map[string]any{shorthandKeys[c]: lenient.Bare(text)}, nil
		}
	}

	value, err := lenient.JSON(text)
	if err != nil {
		return nil, err
	}
	if lenient.IsList(value) && shorthandKeys[c] != "" {
		value = map[string]any{shorthandKeys[c]: value}
	}
	// A payload with a usable id does not get here. Replacing an unusable one
	// would hide a mistake that an agent refuses.
	if id := lenient.Peek(text, "id"); id != nil && id != "" {
		return nil, fmt.Errorf("id: expected a short text or a number, got %s", lenient.Quote(id))
	}
	object := lenient.NewObject(value)
	fields := object.Rest()
	return fields, object.Err()
}

// frameAsObject is asObject for a frame that is not valid JSON: an image file or raw levels.
func frameAsObject(payload []byte, text string) map[string]any {
	if _, err := picture.OpenImage(payload); err == nil {
		return map[string]any{"image": payload}
	}
	if strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") {
		// This is broken JSON or raw levels. Only the panel can tell, by its size.
		return nil
	}
	// Raw levels become a Node.js Buffer. encoding/json would write a []byte in base64.
	levels := make([]uint16, len(payload))
	for i, level := range payload {
		levels[i] = uint16(level)
	}
	return map[string]any{"type": "Buffer", "data": levels}
}

// encodeWithID adds the id to the fields and encodes them. It reports false if
// fields is nil, or the result would be larger than an agent takes.
func encodeWithID(fields map[string]any, id string) ([]byte, bool) {
	if fields == nil {
		return nil, false
	}
	fields["id"] = id
	payload, err := json.Marshal(fields)
	return payload, err == nil && len(payload) <= topics.MaxPayload
}
