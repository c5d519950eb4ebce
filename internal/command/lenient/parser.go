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
	// values counts the values that have been built and kept.
	values int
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
	p.values++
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
	if p.validateOnly {
		_, ok := p.skipItems(depth)
		return nil, ok
	}
	estimate := estimateItems(p.rest)
	if estimate > maxListValues {
		return p.longList(depth)
	}

	start := *p
	items := make([]any, 0, estimate)
	for {
		v, ok := p.value(depth)
		if !ok {
			return nil, false
		}
		items = append(items, v)
		if !p.consume(",") {
			return items, p.consume("]")
		}
		if p.values-start.values > maxListValues {
			*p = start // Drop what has been built.
			return p.longList(depth)
		}
	}
}

// estimateItems counts the items of a list up to its first string, list or
// object. That is exact for a list of numbers.
func estimateItems(text string) int {
	end := strings.IndexAny(text, `[]{"`)
	if end < 0 {
		return 0
	}
	return 1 + strings.Count(text[:end], ",")
}

// longList is [parser.list] for a list that is only checked now, and read when it is needed.
func (p *parser) longList(depth int) (any, bool) {
	checker := parser{rest: p.rest, containers: p.containers, validateOnly: true}
	length, ok := checker.skipItems(depth)
	text := p.rest[:len(p.rest)-len(checker.rest)]
	p.rest = checker.rest
	p.containers = checker.containers
	if !ok || p.containers > maxContainers {
		return nil, false
	}
	return newLongList(text, length), true
}

// skipItems checks the rest of a list that is not empty, and counts its items.
func (p *parser) skipItems(depth int) (count int, ok bool) {
	for {
		rest, skipped := skipWholeNumbers(p.rest)
		p.rest = rest
		_, ok := p.value(depth)
		if !ok {
			return 0, false
		}
		count += skipped + 1
		if !p.consume(",") {
			return count, p.consume("]")
		}
	}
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
		v, ok := p.value(depth)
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
