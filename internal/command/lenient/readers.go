package lenient

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Reader converts a value, as [JSON] returns it, into a T. Its error says what it expected.
type Reader[T any] func(v any) (T, error)

// mismatch returns the error of a [Reader] that was given the wrong value.
func mismatch(want string, got any) error {
	return fmt.Errorf("expected %s, got %s", want, Quote(got))
}

// spellScalar returns a string, number or boolean as text, and false for any other value.
func spellScalar(v any) (string, bool) {
	switch v := v.(type) {
	case string:
		return v, true
	case json.Number:
		return string(v), true
	case bool:
		return strconv.FormatBool(v), true
	default:
		return "", false
	}
}

// Word returns a value as a trimmed, lower-case keyword, or "" if it is a
// list, an object or null.
func Word(v any) string {
	s, _ := spellScalar(v)
	return normalize(s)
}

// parseFinite parses a number, but not NaN or an infinity.
func parseFinite(v any) (float64, bool) {
	n, err := strconv.ParseFloat(Word(v), 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// Any reads any value as it is.
func Any(v any) (any, error) { return v, nil }

// String reads text of at most maxRunes characters. A number is spelled as it was sent.
func String(maxRunes int) Reader[string] {
	return func(v any) (string, error) {
		s, ok := spellScalar(v)
		if !ok {
			return "", mismatch("text", v)
		}
		if n := utf8.RuneCountInString(s); n > maxRunes {
			return "", fmt.Errorf("%d characters are too many: the limit is %d", n, maxRunes)
		}
		return s, nil
	}
}

// OneOf reads one of some lower-case keywords.
func OneOf[T ~string](words ...T) Reader[T] {
	return func(v any) (T, error) {
		if word := T(Word(v)); slices.Contains(words, word) {
			return word, nil
		}
		names := make([]string, len(words))
		for i, word := range words {
			names[i] = string(word)
		}
		return "", mismatch("one of "+strings.Join(names, ", "), v)
	}
}

// Bool reads true, on, yes or 1, and their opposites.
func Bool(v any) (bool, error) {
	switch Word(v) {
	case "true", "on", "yes":
		return true, nil
	case "false", "off", "no":
		return false, nil
	}
	if n, ok := parseFinite(v); ok && (n == 0 || n == 1) {
		return n == 1, nil
	}
	return false, mismatch("true or false", v)
}

// Number reads a number from lo to hi.
func Number(lo, hi float64) Reader[float64] {
	return func(v any) (float64, error) {
		n, ok := parseFinite(v)
		if !ok || n < lo || n > hi {
			return 0, mismatch(fmt.Sprintf("a number from %g to %g", lo, hi), v)
		}
		return n, nil
	}
}

// Int reads a whole number from lo to hi, which may be written as 2.0.
func Int(lo, hi int) Reader[int] {
	return func(v any) (int, error) {
		n, ok := parseFinite(v)
		if !ok || n != math.Trunc(n) || n < float64(lo) || n > float64(hi) {
			return 0, mismatch(fmt.Sprintf("a whole number from %d to %d", lo, hi), v)
		}
		return int(n), nil
	}
}

// Level reads 0 to 255, or a percentage such as "40%". A fraction is rounded,
// but never down to 0: what was meant to be lit stays lit.
func Level(v any) (uint8, error) {
	digits, percent := strings.CutSuffix(Word(v), "%")
	n, ok := parseFinite(digits)
	if percent {
		n = n * 255 / 100
	}
	switch {
	case !ok || n < 0 || n > 255:
		return 0, mismatch("a level from 0 to 255, or 0% to 100%", v)
	case n == 0:
		return 0, nil
	default:
		return max(uint8(math.Round(n)), 1), nil
	}
}
