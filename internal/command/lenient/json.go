package lenient

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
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

// These match where a value or a key should have started.
var (
	// A tuple, a string in single quotes, an object's repr, a constant or a call such as datetime.date(…).
	pythonValue = regexp.MustCompile(`^(?:[('<]|(?:True|False|None|nan|inf)\b|[A-Za-z_][\w.]*[('])`)
	bareWord    = regexp.MustCompile(`^[\pL#]`)
)

// explain has encoding/json say what is wrong, in a copy without the line breaks that are forgiven.
func explain(text string) error {
	data := []byte(text)
	for i, b := range data {
		if strings.IndexByte(jsonSpace, b) >= 0 {
			data[i] = ' '
		}
	}
	err := json.Unmarshal(data, new(struct{}))
	offset := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(int(syntax.Offset)-1, 0)
		if r, size := utf8.DecodeRuneInString(text[offset:]); size > 1 { // It takes the first byte for the character.
			err = errors.New(strings.Replace(err.Error(), strconv.QuoteRune(rune(text[offset])), strconv.QuoteRune(r), 1))
		}
	}
	before := text[:offset]
	line := 1 + strings.Count(before, "\n")
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	err = fmt.Errorf("broken JSON at line %d, column %d: %w", line, column, err)

	// A word that starts as true, false or null does is found wrong only later.
	before = strings.TrimRightFunc(before, unicode.IsLower)
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(before, jsonSpace))
	switch rest := text[len(before):]; {
	case before != "" && !strings.ContainsRune("{[,:", last), strings.Contains(err.Error(), "unexpected end"):
		return err
	case pythonValue.MatchString(rest):
		return fmt.Errorf("%w; this looks like a Python value, so add `| to_json` to the template", err)
	case bareWord.MatchString(rest):
		return fmt.Errorf("%w; a text needs double quotes, which `| to_json` adds in a template", err)
	default:
		return err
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
