package settings

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"ledagent/internal/sys/textfile"
)

const (
	day         = 24 * time.Hour
	maxInterval = 365 * day

	// The range of a current-setting resistor.
	minOhms, maxOhms = 100, 1e6
)

// keyword returns a value in the form in which keywords are compared: trimmed,
// and in lower case.
func keyword(s string) string { return strings.ToLower(strings.TrimSpace(s)) }

// isOff reports whether a value is one of the words that switch a setting off.
func isOff(s string) bool {
	return slices.Contains([]string{"off", "none", "never", "no", "false", "null"}, keyword(s))
}

// splitList takes items apart at commas, semicolons and spaces. It also reads
// a JSON array of names or numbers.
func splitList(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;[]"'`, r) })
}

// oneOf returns a parser that takes one of the words, in any letter case.
func oneOf(words ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if !slices.Contains(words, keyword(s)) {
			return "", fmt.Errorf("%.40q is not one of %s", s, strings.Join(words, ", "))
		}
		return keyword(s), nil
	}
}

func parseBool(s string) (bool, error) {
	switch keyword(s) {
	case "true", "on", "yes", "1":
		return true, nil
	case "false", "off", "no", "0":
		return false, nil
	}
	return false, fmt.Errorf("%.40q is not true or false", s)
}

// parseNumber reads a number in a range. It may end in one of the units, which
// are given in lower case.
func parseNumber(s string, lowest, highest float64, units ...string) (float64, error) {
	n, err := textfile.Number(trimUnit(s, units...))
	if err != nil {
		return 0, err
	}
	return n, checkRange(s, n, lowest, highest)
}

// between returns parseNumber for one range and its units.
func between(lowest, highest float64, units ...string) func(string) (float64, error) {
	return func(s string) (float64, error) { return parseNumber(s, lowest, highest, units...) }
}

// checkRange checks the number n, which the user wrote as s.
func checkRange(s string, n, lowest, highest float64) error {
	if n < lowest || n > highest {
		return fmt.Errorf("%.40q is not from %.10g to %.10g", s, lowest, highest)
	}
	return nil
}

// trimUnit removes the first of the units that s ends in, in any letter case.
func trimUnit(s string, units ...string) string {
	for _, unit := range units {
		if number, ok := strings.CutSuffix(keyword(s), unit); ok && number != "" {
			return number
		}
	}
	return s
}

// parseOhms reads a resistance such as 20000, 20k or 20 kΩ.
func parseOhms(s string) (float64, error) {
	number, kilo := strings.CutSuffix(keyword(trimUnit(s, "ohms", "ohm", "ω")), "k")
	ohms, err := textfile.Number(number)
	if err != nil {
		return 0, err
	}
	if kilo {
		ohms *= 1000
	}
	return ohms, checkRange(s, ohms, minOhms, maxOhms)
}

// parseInterval reads a Go duration, days such as 7d, or bare seconds, to the
// nearest millisecond. It returns 0 for never.
func parseInterval(s string, shortest time.Duration) (time.Duration, error) {
	if isOff(s) {
		return 0, nil
	}
	seconds, err := parseSeconds(strings.ReplaceAll(keyword(s), " ", ""))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a time such as 90, 2.5s, 10m or 24h", s)
	}
	if seconds != 0 && (seconds < shortest.Seconds() || seconds > maxInterval.Seconds()) {
		return 0, fmt.Errorf("%.40q is not from %s to 365d, or 0 for never", s, shortest)
	}
	return time.Duration(math.Round(seconds*1000)) * time.Millisecond, nil
}

func parseSeconds(s string) (float64, error) {
	if days, ok := strings.CutSuffix(s, "d"); ok {
		n, err := textfile.Number(days)
		return n * day.Seconds(), err
	}
	if d, err := time.ParseDuration(strings.ReplaceAll(s, ",", ".")); err == nil {
		return d.Seconds(), nil
	}
	return textfile.Number(s)
}

// parseTopic checks a topic that can be published to.
func parseTopic(s string) (string, error) {
	if s == "" || strings.ContainsAny(s, "+#") || strings.ContainsFunc(s, unicode.IsControl) || !utf8.ValidString(s) {
		return "", fmt.Errorf("%.70q is not a topic: it needs some text, without +, # or control characters", s)
	}
	return s, nil
}

// parsePrefix reads the first levels of a topic, and drops a slash at their end.
func parsePrefix(s string) (string, error) {
	if strings.HasPrefix(s, "$") {
		return "", fmt.Errorf("%.70q starts with $, which brokers keep for themselves", s)
	}
	return parseTopic(strings.TrimRight(s, "/"))
}

// listOf returns a parser of a list that has at least one item.
func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(s string) ([]T, error) {
		var list []T
		for _, item := range splitList(s) {
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		if len(list) == 0 {
			return nil, fmt.Errorf("%.40q lists nothing", s)
		}
		return list, nil
	}
}
