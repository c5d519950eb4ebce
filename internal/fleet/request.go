package fleet

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ledagent/internal/command"
	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Request is a command that is ready to be sent.
type Request struct {
	// Retain asks the broker to keep the command for agents that come later.
	Retain bool

	to      topics.Address
	payload []byte
	// id is that of the payload, or of its fences if it cannot carry one.
	id     string
	fenced bool
}

// NewRequest prepares a command for a target, which is agent/panel or
// group/name. Where it can, it puts the payload in the JSON form that means the
// same, with an id by which to tell its results from those of other senders.
func NewRequest(target, name string, payload []byte) (Request, error) {
	to, err := parseAddress(target, name)
	if err != nil {
		return Request{}, err
	}
	if len(payload) > topics.MaxPayload {
		return Request{}, errors.New("the payload is over the limit of 8 MiB")
	}
	r := Request{to: to, payload: payload}
	if len(payload) == 0 {
		return r, nil
	}
	if r.id = command.ID(payload); r.id != "" && lenient.IsJSON(payload) {
		return r, nil
	}
	fields, err := asObject(to.Command, payload)
	if err != nil {
		return Request{}, err
	}
	r.id = "send-" + newID()
	if tagged, ok := withID(fields, r.id); ok {
		r.payload = tagged
	} else {
		r.fenced = true
	}
	return r, nil
}

func parseAddress(target, name string) (topics.Address, error) {
	word, page, _ := strings.Cut(name, "/")
	c := topics.Command(strings.ToLower(word))
	if c == "set" {
		c = topics.Light
	}
	if !slices.Contains(topics.Commands(), c) || c != topics.Page && page != "" {
		return topics.Address{}, fmt.Errorf("unknown command %q; the commands are %v", name, topics.Commands())
	}
	first, second, _ := strings.Cut(target, "/")
	if err := errors.Join(topics.ValidName(first), topics.ValidName(second)); err != nil {
		return topics.Address{}, fmt.Errorf("the target %q is not agent/panel or group/name: %w", target, err)
	}
	to, _ := topics.Parse(topics.DefaultPrefix, topics.Panel(topics.DefaultPrefix, first, second).Command(c))
	if to.Page = page; c == topics.Page {
		if err := topics.ValidName(page); err != nil {
			return topics.Address{}, fmt.Errorf("the command %q is not page/name: %w", name, err)
		}
	}
	return to, nil
}

// asObject returns the JSON object that a payload is or stands for, or nil if
// there is none. It refuses broken JSON, as an agent would but with no id.
func asObject(c topics.Command, payload []byte) (map[string]any, error) {
	text := lenient.Text(payload)
	if !lenient.IsJSON(payload) && c == topics.Frame {
		return frameObject(payload, text), nil
	}
	isObject := strings.HasPrefix(text, "{")
	switch c {
	case topics.Scan, topics.Identify:
		if !isObject || !lenient.IsJSON(payload) {
			return map[string]any{}, nil
		}
	case topics.Text, topics.Notify, topics.Page:
		if !isObject {
			return map[string]any{"text": text}, nil
		}
	case topics.Light, topics.Brightness, topics.Breath, topics.Pages:
		if !isObject {
			return map[string]any{shortKeys[c]: lenient.Bare(text)}, nil
		}
	}
	v, err := lenient.JSON(text)
	if err != nil {
		return nil, err
	}
	if _, isList := v.([]any); isList && shortKeys[c] != "" {
		v = map[string]any{shortKeys[c]: v}
	}
	if id := lenient.Peek(text, "id"); id != nil && id != "" {
		return nil, fmt.Errorf("id: expected a short text or a number, got %s", lenient.Quote(id))
	}
	o := lenient.NewObject(v)
	return o.Rest(), o.Err()
}

// shortKeys has the key that a bare word or list is the value of.
var shortKeys = map[topics.Command]string{
	topics.Pages: "action",
	topics.Light: "state", topics.Brightness: "brightness", topics.Breath: "preset",
	topics.Draw: "ops", topics.Frame: "pixels",
}

func frameObject(payload []byte, text string) map[string]any {
	if _, err := picture.OpenImage(payload); err == nil {
		return map[string]any{"image": payload}
	}
	if strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") {
		return nil // broken JSON or raw bytes: only the panel's size can tell
	}
	levels := make([]uint16, len(payload)) // as bytes they would be written in base64
	for i, level := range payload {
		levels[i] = uint16(level)
	}
	return map[string]any{"type": "Buffer", "data": levels}
}

// withID encodes an object, if there is one and it stays within the limit.
func withID(fields map[string]any, id string) ([]byte, bool) {
	if fields == nil {
		return nil, false
	}
	fields["id"] = id
	payload, err := json.Marshal(fields)
	return payload, err == nil && len(payload) <= topics.MaxPayload
}
