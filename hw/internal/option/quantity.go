package option

import (
	"math"
	"strconv"
	"strings"
)

// units lists the units that may follow a number. They are ignored, since an
// option has only one. A unit comes before any that it ends with.
var units = []string{"hz", "ohms", "ohm", "ω", "v", "%", "°c", "c", "°", "ns", "us", "µs", "-bit", "bit"}

// Number reads a value such as "8 MHz", "64" or "75%".
func Number(value string) (float64, bool) {
	q, ok := parseQuantity(normalize(value))
	return q.value(), ok
}

// normalize puts a value in lower case, with no spaces and a decimal point.
func normalize(s string) string {
	return strings.NewReplacer(" ", "", ",", ".").Replace(strings.ToLower(strings.TrimSpace(s)))
}

// quantity is a number as it was written, and the factor of its prefix.
type quantity struct{ number, factor float64 }

func (q quantity) value() float64 { return q.number * q.factor }

// parseQuantity reads a normalized word. The prefix "m" is mega, since no option
// is given in thousandths.
func parseQuantity(word string) (quantity, bool) {
	for _, unit := range units {
		if strings.HasSuffix(word, unit) {
			word = strings.TrimSuffix(word, unit)
			break
		}
	}
	factor := 1.0
	switch {
	case strings.HasSuffix(word, "k"):
		factor = 1e3
		word = strings.TrimSuffix(word, "k")
	case strings.HasSuffix(word, "m"):
		factor = 1e6
		word = strings.TrimSuffix(word, "m")
	}
	number, err := strconv.ParseFloat(word, 64)
	return quantity{number, factor}, err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
}

// sameQuantity matches "25000", "25k" and a bare "25" to the label "25khz".
func sameQuantity(word, label string) bool {
	got, wordIsNumber := parseQuantity(word)
	want, labelIsNumber := parseQuantity(label)
	if !wordIsNumber || !labelIsNumber {
		return false
	}
	const roundingError = 1e-6
	prefixLeftOut := got.factor == 1 && got.number == want.number
	return prefixLeftOut || math.Abs(got.value()-want.value()) < roundingError
}
