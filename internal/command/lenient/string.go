package lenient

import (
	"bytes"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
	"unique"
)

func (p *parser) string() (string, bool) {
	if !p.take(`"`) {
		return "", false
	}
	text, plain := p.rest, true
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			p.rest = text[i+1:]
			return p.unquote(text[:i], plain), true
		case c == '\\':
			_, size := readEscape(text[i:])
			if size == 0 {
				return "", false
			}
			i, plain = i+size-1, false
		case c < ' ':
			if strings.IndexByte(jsonSpace, c) < 0 {
				return "", false
			}
			plain = false
		}
	}
	return "", false
}

var scratch = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// share returns a copy of b. The panels of a group each read the same payload,
// and get one copy of a large part of it between them.
func share(b []byte) string {
	if len(b) < largeText {
		return string(b)
	}
	return unique.Make(string(b)).Value()
}

// unquote makes one space of each line break or tab, with the space around it.
func (p *parser) unquote(s string, plain bool) string {
	switch {
	case p.checking:
		return ""
	case plain && len(s) >= largeText:
		return s
	case plain:
		return strings.Clone(s) // An id must not keep its payload in memory.
	}
	b := scratch.Get().(*bytes.Buffer)
	defer scratch.Put(b)
	b.Reset()
	b.Grow(len(s))
	for {
		i := strings.IndexAny(s, "\\\t\r\n")
		switch {
		case i < 0:
			b.WriteString(s)
			return share(b.Bytes())
		case s[i] == '\\':
			r, size := readEscape(s[i:])
			b.WriteString(s[:i])
			b.WriteRune(r)
			s = s[i+size:]
		default:
			b.WriteString(strings.TrimRight(s[:i], " "))
			b.WriteByte(' ')
			s = strings.TrimLeft(s[i:], jsonSpace)
		}
	}
}

// readEscape reads the escape with which s starts. Its size is 0 if it is invalid.
func readEscape(s string) (r rune, size int) {
	if len(s) > 1 {
		if i := strings.IndexByte(`"\/bfnrt`, s[1]); i >= 0 {
			return rune("\"\\/\b\f\n\r\t"[i]), 2
		}
	}
	const unitSize = len(`\u0000`)
	unit := func(s string) (rune, bool) {
		if len(s) < unitSize || s[:2] != `\u` {
			return 0, false
		}
		n, err := strconv.ParseUint(s[2:unitSize], 16, 16)
		return rune(n), err == nil
	}
	r, ok := unit(s)
	if !ok {
		return 0, 0
	}
	second, _ := unit(s[unitSize:])
	if pair := utf16.DecodeRune(r, second); pair != unicode.ReplacementChar {
		return pair, 2 * unitSize
	}
	if !utf8.ValidRune(r) {
		r = unicode.ReplacementChar
	}
	return r, unitSize
}
