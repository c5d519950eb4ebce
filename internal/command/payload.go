package command

import (
	"ledagent/internal/command/lenient"
	"ledagent/topics"
)

// payload is the bytes of a message, with the stages of reading them that do not
// depend on a panel. Each stage is worked out when it is first needed, and only once.
type payload struct {
	bytes []byte

	textMemo   memo[string]
	isJSONMemo memo[bool]
	jsonMemo   memo[document]
	idMemo     memo[string]
}

// document is the outcome of parsing JSON.
type document struct {
	value any
	err   error
}

func (p *payload) text() string {
	return p.textMemo.get(func() string { return lenient.Text(p.bytes) })
}

// isJSON reports whether the payload is a whole JSON array or object.
func (p *payload) isJSON() bool {
	return p.isJSONMemo.get(func() bool { return lenient.IsJSON(p.bytes) })
}

// json returns the payload's value, which the caller must not change.
func (p *payload) json() (any, error) {
	doc := p.jsonMemo.get(func() document {
		value, err := lenient.JSON(p.text())
		return document{value, err}
	})
	return doc.value, doc.err
}

// parsedObject returns the payload's fields if it has been read as a JSON object.
// It parses nothing, so it costs nothing for a binary payload.
func (p *payload) parsedObject() (fields map[string]any, ok bool) {
	fields, ok = p.jsonMemo.result.value.(map[string]any)
	return fields, ok
}

func (p *payload) id() string {
	return p.idMemo.get(func() string { return ID(p.bytes) })
}

// ID returns the id of a payload that is a JSON object, or "". It is for the
// result of a payload that is refused, so the JSON may be broken after the id.
func ID(payload []byte) string {
	// Search past the payload limit, so that a sender who is just over it still gets the id back.
	text := lenient.Text(payload[:min(len(payload), 2*topics.MaxPayload)])
	id, _ := lenient.String(maxNameLength)(lenient.Peek(text, "id"))
	return id
}

// memo holds a value once it has been computed. Unlike [sync.OnceValue] it
// allocates nothing, and it is not safe for concurrent use.
type memo[T any] struct {
	result T
	known  bool
}

func (m *memo[T]) get(compute func() T) T {
	if !m.known {
		m.result = compute()
		m.known = true
	}
	return m.result
}
