package lenient

import (
	"bytes"
)

// JSON parses a text into nil, bool, string, [json.Number], []any and
// map[string]any. A line break inside a string, as folded YAML leaves it, is a
// space. A long list under the key "data" is for [Bytes] alone to read. Its
// error gives the position.
func JSON(text string) (any, error) {
	p := parser{rest: text}
	switch v, ok := p.document(); {
	case ok:
		return v, nil
	case p.containers > maxContainers:
		return nil, errTooManyContainers
	default:
		return nil, explain(text)
	}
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
	if first, last := b[0], b[len(b)-1]; (first != '[' || last != ']') && (first != '{' || last != '}') {
		return false
	}
	p := parser{rest: view(b), checking: true}
	_, ok := p.document()
	return ok
}

// Peek returns the value of one key of a JSON object, or nil. It stops at that
// key, so the text after it may be broken.
func Peek(text, key string) any {
	p := parser{rest: text}
	for more := p.take("{"); more; more = p.take(",") {
		p.checking, p.containers = false, 0
		name, ok := p.key()
		if !ok {
			break
		}
		p.checking = fold(name) != key
		v, ok := p.value(1)
		if !ok {
			break
		}
		if !p.checking {
			return v
		}
	}
	return nil
}
