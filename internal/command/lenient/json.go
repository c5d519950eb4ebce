package lenient

import "bytes"

// JSON parses a text into nil, bool, string, [encoding/json.Number],
// map[string]any and lists, for which see [IsList]. A line break inside a string,
// as folded YAML leaves it, is a space. An error gives the line and column, and a
// hint where the cause is a common one.
func JSON(text string) (any, error) {
	p := parser{rest: text}
	v, ok := p.document()
	switch {
	case ok:
		return v, nil
	case p.containers > maxContainers:
		return nil, errTooManyContainers
	default:
		return nil, explain(text)
	}
}

// IsJSON reports whether a payload is a whole JSON array or object. It runs for
// each raw frame, so it rules out nearly all binary data without allocating.
func IsJSON(payload []byte) bool {
	// Decoding UTF-16 allocates, so first see whether the last character could end JSON.
	lastUnit := payload[max(len(payload)-2, 0):]
	if isUTF16(payload) && bytes.ContainsAny(lastUnit, "]}"+jsonSpace) {
		payload = []byte(Text(payload))
	}
	payload = bytes.TrimSpace(bytes.TrimPrefix(payload, []byte(byteOrderMark)))
	if !isEnclosed(payload, '[', ']') && !isEnclosed(payload, '{', '}') {
		return false
	}
	p := parser{rest: asString(payload), validateOnly: true}
	_, ok := p.document()
	return ok
}

func isEnclosed(text []byte, first, last byte) bool {
	return len(text) >= 2 && text[0] == first && text[len(text)-1] == last
}

// Peek returns the value of one lower-case key of a JSON object, or nil. It
// builds no other value and stops at that key, so the text after it may be broken.
func Peek(text, key string) any {
	p := parser{rest: text}
	if !p.consume("{") {
		return nil
	}
	for {
		name, ok := p.key()
		if !ok {
			return nil
		}
		wanted := normalize(name) == key
		field := parser{rest: p.rest, validateOnly: !wanted}
		v, ok := field.value(1)
		if !ok {
			return nil
		}
		if wanted {
			return v
		}
		p.rest = field.rest
		if !p.consume(",") {
			return nil
		}
	}
}
