// Package lenient reads payloads as people send them: in any letter case and
// encoding, with stray spaces, and with numbers and strings swapped.
//
// A value is what [JSON] returns, or a plain string. A [Reader] turns one into
// a Go type, and an [Object] applies readers to keys.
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
	return view(bytes.TrimSpace(payload))
}

// largeText is far longer than any text that is shown, and so is an image.
const largeText = 16 << 10

// view returns a payload as a string. A large one is not copied, as each panel
// of a group would add its megabytes to those that decoding it takes.
func view(payload []byte) string {
	if len(payload) < largeText {
		return string(payload)
	}
	return unsafe.String(&payload[0], len(payload))
}

func isUTF16(b []byte) bool {
	return bytes.HasPrefix(b, []byte("\xff\xfe")) || bytes.HasPrefix(b, []byte("\xfe\xff"))
}

// Bare returns the value of a text that is one word or number, without the
// quotes that a JSON encoder or a shell may have left around it.
func Bare(text string) string {
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}

// Quote describes a value for an error message, cut short.
func Quote(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case string:
		return strconv.Quote(shorten(v))
	case json.Number:
		return shorten(string(v))
	case []any:
		return fmt.Sprintf("a list of %d", len(v))
	case byteList:
		return fmt.Sprintf("a list of %d", len(v))
	case map[string]any:
		return "an object"
	default:
		return fmt.Sprint(v)
	}
}

func shorten(s string) string {
	const most = 40
	if utf8.RuneCountInString(s) <= most {
		return s
	}
	return fmt.Sprintf("%.*s…", most, s)
}

// fold spells a keyword the one way in which it is compared.
func fold(s string) string { return strings.ToLower(strings.TrimSpace(s)) }
