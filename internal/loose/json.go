package loose

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// JSON parses a text into nil, bool, string, [json.Number], []any and
// map[string]any. Its error gives the position.
func JSON(text string) (any, error) {
	// A decoder alone would let text after the first value pass.
	if data := []byte(text); !json.Valid(data) {
		return nil, explain(text, json.Unmarshal(data, new(json.RawMessage)))
	}
	var v any
	err := newDecoder(text).Decode(&v)
	return v, err
}

func newDecoder(text string) *json.Decoder {
	dec := json.NewDecoder(strings.NewReader(text))
	dec.UseNumber()
	return dec
}

func explain(text string, err error) error {
	offset := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(int(syntax.Offset)-1, 0)
	}
	before, rest := text[:offset], text[offset:]
	line := 1 + strings.Count(before, "\n")
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	err = fmt.Errorf("broken JSON at line %d, column %d: %w", line, column, err)
	for _, python := range []string{"'", "True", "False", "None"} {
		if strings.HasPrefix(rest, python) {
			return fmt.Errorf("%w; this looks like a Python dict, so add `| to_json` to the template", err)
		}
	}
	return err
}

// IsJSON reports whether a payload is a whole JSON array or object. It rules
// out nearly all binary data without allocating.
func IsJSON(payload []byte) bool {
	if isUTF16(payload) && bytes.ContainsAny(payload[max(len(payload)-2, 0):], "]} \t\r\n") {
		payload = []byte(Text(payload))
	}
	b := bytes.TrimSpace(bytes.TrimPrefix(payload, []byte(byteOrderMark)))
	if len(b) < 2 {
		return false
	}
	first, last := b[0], b[len(b)-1]
	return (first == '[' && last == ']' || first == '{' && last == '}') && json.Valid(b)
}

// Peek returns the value of one key of a JSON object, or nil. It stops at that
// key, so the text after it may be broken.
func Peek(text, key string) any {
	dec := newDecoder(text)
	if open, _ := dec.Token(); open != json.Delim('{') {
		return nil
	}
	var raw json.RawMessage
	for dec.More() {
		token, _ := dec.Token()
		name, ok := token.(string)
		if !ok || dec.Decode(&raw) != nil {
			break
		}
		if fold(name) == key {
			v, _ := JSON(string(raw)) // The decoder has just checked it.
			return v
		}
	}
	return nil
}
