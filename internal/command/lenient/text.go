package lenient

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\uFEFF"

// Text decodes a payload and trims the space around it. It is UTF-16 if a
// byte-order mark says so, else UTF-8 if it can be, else Windows-1252. The
// payload must not change while the text, or a long string from it, is in use.
func Text(payload []byte) string {
	payload = bytes.TrimPrefix(payload, []byte(byteOrderMark))
	if !utf8.Valid(payload) {
		var enc encoding.Encoding = charmap.Windows1252
		if isUTF16(payload) {
			enc = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
		}
		payload, _ = enc.NewDecoder().Bytes(payload) // Both replace what they cannot decode.
	}
	return asString(bytes.TrimSpace(payload))
}

// largeText is the length from which a string is not copied. It is far more
// than any text that is shown, so such a string is an image.
const largeText = 16 << 10

// asString returns a payload as a string. A large one shares the payload's memory,
// since a copy would add megabytes to those that decoding its image takes.
func asString(payload []byte) string {
	if len(payload) < largeText {
		return string(payload)
	}
	return unsafe.String(&payload[0], len(payload))
}

// isUTF16 reports whether b starts with a UTF-16 byte-order mark.
func isUTF16(b []byte) bool {
	return bytes.HasPrefix(b, []byte("\xff\xfe")) || bytes.HasPrefix(b, []byte("\xfe\xff"))
}

// Bare returns the value of a text that is one word or number, without the
// quotes that a JSON encoder or a shell may have left around it.
func Bare(text string) string {
	last := len(text) - 1
	if last > 0 && startsWithEither(text, '"', '\'') && text[last] == text[0] {
		return strings.TrimSpace(text[1:last])
	}
	return text
}

// Quote describes a value for an error message. A long one is cut short.
func Quote(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case string:
		return strconv.Quote(shorten(v))
	case json.Number:
		return shorten(string(v))
	case []any, *longList:
		return fmt.Sprintf("a list of %d", Len(v))
	case map[string]any:
		return "an object"
	default:
		return fmt.Sprint(v)
	}
}

func shorten(s string) string {
	const maxRunes = 40
	if utf8.RuneCountInString(s) <= maxRunes {
		return s
	}
	return fmt.Sprintf("%.*s…", maxRunes, s)
}

// normalize returns a key or keyword in the form in which it is compared: trimmed, and in lower case.
func normalize(s string) string { return strings.ToLower(strings.TrimSpace(s)) }
