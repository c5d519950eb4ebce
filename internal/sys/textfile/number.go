package textfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	decimal   = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	// toGoSyntax replaces a decimal comma, and the typographic minus sign.
	toGoSyntax = strings.NewReplacer(",", ".", "\u2212", "-")
)

// Number reads a finite number with a decimal point or a decimal comma. It
// refuses a number such as 1,000, which is a thousand to some people and one to others.
func Number(s string) (float64, error) {
	s = strings.TrimSpace(s)
	plain := toGoSyntax.Replace(s)
	if thousands.MatchString(s) {
		return 0, fmt.Errorf("%q is ambiguous; write %s or %s", s, strings.ReplaceAll(s, ",", ""), plain)
	}
	n, err := strconv.ParseFloat(plain, 64)
	if err != nil || !decimal.MatchString(plain) {
		return 0, fmt.Errorf("%.40q is not a number", s)
	}
	return n, nil
}

// Integer reads a whole number from lowest to highest, such as 3 or 3.0.
func Integer(s string, lowest, highest int) (int, error) {
	n, err := Number(s)
	if err != nil {
		return 0, err
	}
	if n != math.Trunc(n) || n < float64(lowest) || n > float64(highest) {
		return 0, fmt.Errorf("%.40q is not a whole number from %d to %d", strings.TrimSpace(s), lowest, highest)
	}
	return int(n), nil
}
