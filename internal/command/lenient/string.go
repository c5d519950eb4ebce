package lenient

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// string reads a quoted string. Unlike strict JSON it may contain line breaks and tabs.
func (p *parser) string() (string, bool) {
	if !p.consume(`"`) {
		return "", false
	}
	text := p.rest
	verbatim := true // There has been no escape, line break or tab so far.
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			p.rest = text[i+1:]
			return p.stringValue(text[:i], verbatim), true
		case c == '\\':
			_, size := readEscape(text[i:])
			if size == 0 {
				return "", false
			}
			i += size - 1
			verbatim = false
		case c < ' ':
			if !isSpace(c) {
				return "", false
			}
			verbatim = false
		}
	}
	return "", false
}

// stringValue returns the value of a valid string, given what stands between its quotes.
func (p *parser) stringValue(quoted string, verbatim bool) string {
	switch {
	case p.validateOnly:
		return ""
	case !verbatim:
		return unescape(quoted)
	case len(quoted) >= largeText:
		return quoted // It is an image, and too large to copy.
	default:
		return strings.Clone(quoted) // A short value such as an id must not keep its payload in memory.
	}
}

// unescape resolves the escapes of a valid string. Each line break or tab,
// together with the white space around it, becomes one space.
func unescape(s string) string {
	var b strings.Builder
	b.Grow(len(s))
	for {
		i := strings.IndexAny(s, "\\\t\r\n")
		switch {
		case i < 0:
			b.WriteString(s)
			return b.String()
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

const (
	// A backslash and a character of escapeLetters stand for the one at the same index of escapeValues.
	escapeLetters = `"\/bfnrt`
	escapeValues  = "\"\\/\b\f\n\r\t"

	unicodeEscapeSize = len(`\u0000`)
)

// readEscape returns the character for the escape at the start of s, and the
// length of that escape in bytes. The length is 0 if the escape is invalid.
func readEscape(s string) (r rune, size int) {
	if len(s) > 1 {
		if i := strings.IndexByte(escapeLetters, s[1]); i >= 0 {
			return rune(escapeValues[i]), 2
		}
	}
	first, ok := readUnicodeEscape(s)
	if !ok {
		return 0, 0
	}
	second, _ := readUnicodeEscape(s[unicodeEscapeSize:])
	if pair := utf16.DecodeRune(first, second); pair != unicode.ReplacementChar {
		return pair, 2 * unicodeEscapeSize
	}
	if !utf8.ValidRune(first) { // It is half of a surrogate pair.
		return unicode.ReplacementChar, unicodeEscapeSize
	}
	return first, unicodeEscapeSize
}

// readUnicodeEscape returns the UTF-16 code unit of a \uXXXX at the start of s.
func readUnicodeEscape(s string) (rune, bool) {
	if len(s) < unicodeEscapeSize || !strings.HasPrefix(s, `\u`) {
		return 0, false
	}
	unit, err := strconv.ParseUint(s[len(`\u`):unicodeEscapeSize], 16, 16)
	return rune(unit), err == nil
}
