package lenient

import (
	"errors"
	"strings"
)

const (
	maxDepth = 10_000 // As in encoding/json, which words the error.
	// maxContainers bounds what a payload becomes: an object of 7 bytes takes 350.
	maxContainers = 200_000
	jsonSpace     = " \t\r\n"
)

var errTooManyContainers = errors.New("the JSON has over 200,000 lists and objects")

// parser reads JSON where it lies. encoding/json would copy an image of
// megabytes four times for each panel of a group, and refuses line breaks in strings.
type parser struct {
	rest       string
	containers int
	// checking is set if the values are not wanted.
	checking bool
}

// document reads a value that is all of the text.
func (p *parser) document() (any, bool) {
	v, ok := p.value(0)
	p.skipSpace()
	return v, ok && p.rest == ""
}

func (p *parser) skipSpace() {
	for p.rest != "" && p.rest[0] <= ' ' && strings.IndexByte(jsonSpace, p.rest[0]) >= 0 {
		p.rest = p.rest[1:]
	}
}

// take moves past a token, if that is what comes next.
func (p *parser) take(token string) (found bool) {
	p.skipSpace()
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

func (p *parser) value(depth int) (any, bool) {
	if p.skipSpace(); p.rest == "" {
		return nil, false
	}
	switch first := p.rest[0]; first {
	case '[', '{':
		p.rest = p.rest[1:]
		if p.containers++; depth == maxDepth || p.containers > maxContainers && !p.checking {
			return nil, false
		}
		if first == '[' {
			return p.list(depth + 1)
		}
		return p.object(depth + 1)
	case '"':
		s, ok := p.string()
		return s, ok
	case 't':
		return true, p.take("true")
	case 'f':
		return false, p.take("false")
	case 'n':
		return nil, p.take("null")
	default:
		return p.number()
	}
}

func (p *parser) list(depth int) (any, bool) {
	if p.take("]") {
		return []any{}, true
	}
	var items []any
	// The commas tell the length of a list of numbers, which may be millions.
	if end := strings.IndexAny(p.rest, `[]{"`); end >= 0 && !p.checking {
		items = make([]any, 0, 1+min(strings.Count(p.rest[:end], ","), end/2))
	}
	for more := true; more; more = p.take(",") {
		v, ok := p.value(depth)
		if !ok {
			return nil, false
		}
		if !p.checking {
			items = append(items, v)
		}
	}
	return items, p.take("]")
}

func (p *parser) object(depth int) (any, bool) {
	var fields map[string]any
	if !p.checking {
		fields = map[string]any{}
	}
	if p.take("}") {
		return fields, true
	}
	for more := true; more; more = p.take(",") {
		key, ok := p.key()
		if !ok {
			return nil, false
		}
		v, ok := p.field(key, depth)
		if !ok {
			return nil, false
		}
		if !p.checking {
			fields[key] = v
		}
	}
	return fields, p.take("}")
}

func (p *parser) field(key string, depth int) (any, bool) {
	if key == "data" {
		if list, ok := p.byteList(); ok {
			return list, true
		}
	}
	return p.value(depth)
}

func (p *parser) key() (string, bool) {
	key, ok := p.string()
	return key, ok && p.take(":")
}
