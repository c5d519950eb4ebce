package lenient

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"sync"
)

// boxedBytes returns the numbers 0 to 255 as values. They are by far the most
// common, and each would otherwise take two allocations.
var boxedBytes = sync.OnceValue(func() *[256]any {
	boxed := new([256]any)
	for i := range boxed {
		boxed[i] = json.Number(strconv.Itoa(i))
	}
	return boxed
})

// number reads a number, and returns it as it was spelled.
func (p *parser) number() (any, bool) {
	rest, ok := skipNumber(p.rest)
	if !ok {
		return nil, false
	}
	spelling := p.rest[:len(p.rest)-len(rest)]
	p.rest = rest
	if p.validateOnly {
		return nil, true
	}
	if b, size := leadingByte(spelling); size == len(spelling) {
		return boxedBytes()[b], true
	}
	return json.Number(strings.Clone(spelling)), true
}

// skipNumber returns what follows the JSON number at the start of text, and
// reports whether there is one.
func skipNumber(text string) (rest string, ok bool) {
	rest = strings.TrimPrefix(text, "-")
	if strings.HasPrefix(rest, "0") { // No digit may follow a leading zero.
		rest, ok = rest[1:], true
	} else {
		rest, ok = skipDigits(rest)
	}
	if ok && strings.HasPrefix(rest, ".") {
		rest, ok = skipDigits(rest[1:])
	}
	if ok && startsWithEither(rest, 'e', 'E') {
		exponent := rest[1:]
		if startsWithEither(exponent, '+', '-') {
			exponent = exponent[1:]
		}
		rest, ok = skipDigits(exponent)
	}
	return rest, ok
}

// skipWholeNumbers skips the list items at the start of text that are only digits
// and a comma, and counts them. It is the fast path for a list of millions.
func skipWholeNumbers(text string) (rest string, count int) {
	itemStart, digits := 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case isDigit(c) && (digits != 1 || text[i-1] != '0'): // No digit may follow a leading zero.
			digits++
		case c == ',' && digits > 0:
			count++
			itemStart = i + 1
			digits = 0
		case digits > 0 || !isSpace(c):
			return text[itemStart:], count
		}
	}
	return text[itemStart:], count
}

// skipDigits returns what follows the digits at the start of text, and reports whether there were any.
func skipDigits(text string) (rest string, found bool) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[n:], n > 0
}

func startsWithEither(text string, a, b byte) bool {
	return text != "" && (text[0] == a || text[0] == b)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// leadingByte reads up to three digits from the start of text, and returns their
// value and their count. The count is 0 unless they spell 0 to 255 as JSON does.
func leadingByte(text string) (value byte, size int) {
	const maxDigits = 3
	n := 0
	for size < min(len(text), maxDigits) && isDigit(text[size]) {
		n = 10*n + int(text[size]-'0')
		size++
	}
	hasLeadingZero := size > 1 && text[0] == '0'
	if n > math.MaxUint8 || hasLeadingZero {
		return 0, 0
	}
	return byte(n), size
}
