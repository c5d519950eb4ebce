package lenient

import (
	"errors"
	"strings"
)

const (
	// maxDepth is the nesting limit of encoding/json, which words the error.
	maxDepth = 10_000
	// maxContainers limits the lists and objects of one text, and so its memory:
	// an object of 7 bytes takes 350 once it is parsed.
	maxContainers = 200_000
	// jsonSpace lists the characters that JSON counts as white space.
	jsonSpace = " \t\r\n"
)

var errTooManyContainers = errors.New("the JSON has over 200,000 lists and objects")

// parser is a recursive-descent JSON parser that reads its text in place. Each
// method consumes what it reads from rest, and reports whether that was valid.
//
// It is written by hand because encoding/json refuses line breaks in strings,
// and peaked at 304 MB on a Node.js Buffer that is within the payload limit.
// gjson would be shorter, but has no limits on length or depth.
type parser struct {
	// rest is the text that has not been read yet.
	rest string
	// containers counts the lists and objects that have been opened.
	containers int
	// validateOnly makes the parser check the syntax without building values.
	validateOnly bool
}

// document reads a value that must be the whole text.
func (p *parser) document() (any, bool) {
	v, ok := p.value(0)
	p.skipSpace()
	return v, ok && p.rest == ""
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

func (p *parser) skipSpace() {
	for p.rest != "" && isSpace(p.rest[0]) {
		p.rest = p.rest[1:]
	}
}

// consume skips white space and then token, and reports whether token was there.
func (p *parser) consume(token string) bool {
	p.skipSpace()
	rest, found := strings.CutPrefix(p.rest, token)
	p.rest = rest
	return found
}

// value reads any value. depth is the number of lists and objects around it.
func (p *parser) value(depth int) (any, bool) {
	p.skipSpace()
	if p.rest == "" {
		return nil, false
	}
	switch p.rest[0] {
	case '[', '{':
		return p.container(depth)
	case '"':
		return p.string()
	case 't':
		return true, p.consume("true")
	case 'f':
		return false, p.consume("false")
	case 'n':
		return nil, p.consume("null")
	default:
		return p.number()
	}
}

// container reads the list or object with which rest starts, unless that would exceed a limit.
func (p *parser) container(depth int) (any, bool) {
	bracket := p.rest[0]
	p.rest = p.rest[1:]
	p.containers++
	tooMany := p.containers > maxContainers && !p.validateOnly
	if depth == maxDepth || tooMany {
		return nil, false
	}
	if bracket == '[' {
		return p.list(depth + 1)
	}
	return p.object(depth + 1)
}

// list reads the rest of a list after its opening bracket.
func (p *parser) list(depth int) (any, bool) {
	if p.consume("]") {
		return []any{}, true
	}
	var items []any
	if !p.validateOnly {
		items = make([]any, 0, estimateItems(p.rest))
	}
	for {
		v, ok := p.value(depth)
		if !ok {
			return nil, false
		}
		if !p.validateOnly {
			items = append(items, v)
		}
		if !p.consume(",") {
			return items, p.consume("]")
		}
	}
}

// estimateItems counts the items of a list up to its first string, list or object.
// That is exact for a list of numbers, which may be too long to grow by appending.
func estimateItems(text string) int {
	end := strings.IndexAny(text, `[]{"`)
	if end < 0 {
		return 0
	}
	commas := strings.Count(text[:end], ",")
	return 1 + min(commas, end/2) // An item and its comma take at least two bytes.
}

// object reads the rest of an object after its opening brace.
func (p *parser) object(depth int) (any, bool) {
	var fields map[string]any
	if !p.validateOnly {
		fields = map[string]any{}
	}
	if p.consume("}") {
		return fields, true
	}
	for {
		key, ok := p.key()
		if !ok {
			return nil, false
		}
		v, ok := p.fieldValue(key, depth)
		if !ok {
			return nil, false
		}
		if !p.validateOnly {
			fields[key] = v
		}
		if !p.consume(",") {
			return fields, p.consume("}")
		}
	}
}

// key reads the key of an object's field, and the colon after it.
func (p *parser) key() (string, bool) {
	key, ok := p.string()
	if !ok {
		return "", false
	}
	return key, p.consume(":")
}

// fieldValue reads the value of a key. The "data" of a large Buffer becomes a [byteList].
func (p *parser) fieldValue(key string, depth int) (any, bool) {
	if key == "data" {
		if list, ok := p.byteList(); ok {
			return list, true
		}
	}
	return p.value(depth)
}
