// Package option reads chip options, given in human units, for the drivers.
package option

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"ledagent/hw"
)

// Choice is an option that selects one value of a register field.
type Choice struct {
	Key, Default string
	Remote       bool
	// Labels is indexed by the field's code. A code not to be used has "".
	Labels []string
}

// Switch returns a choice between off, code 0, and on.
func Switch(key, def string, remote bool) Choice {
	return Choice{Key: key, Default: def, Remote: remote, Labels: []string{"off", "on"}}
}

// Option describes the choice to the settings.
func (c Choice) Option() hw.Option {
	return hw.Option{Key: c.Key, Default: c.Default, Remote: c.Remote, Parse: c.parse}
}

var synonyms = map[string][]string{
	"on":   {"true", "yes", "1"},
	"off":  {"false", "no", "0", "none"},
	"none": {"off", "floating"},
}

func (c Choice) parse(value string) (string, error) {
	labels := slices.DeleteFunc(slices.Clone(c.Labels), func(l string) bool { return l == "" })
	word := squeeze(value)
	for _, label := range labels {
		if word == squeeze(label) || slices.Contains(synonyms[label], word) || sameQuantity(word, squeeze(label)) {
			return label, nil
		}
	}
	return "", fmt.Errorf("%.40q is not one of %s", value, strings.Join(labels, ", "))
}

func squeeze(s string) string {
	return strings.NewReplacer(" ", "", ",", ".").Replace(strings.ToLower(strings.TrimSpace(s)))
}

// sameQuantity matches "25000", "25k" and a bare "25" to the label "25khz".
func sameQuantity(word, label string) bool {
	got, gotScale, ok := quantity(word)
	want, wantScale, isNumber := quantity(label)
	return ok && isNumber && (math.Abs(got*gotScale-want*wantScale) < 1e-6 || gotScale == 1 && got == want)
}

func quantity(word string) (number, scale float64, ok bool) {
	for _, unit := range []string{"hz", "ohms", "ohm", "ω", "v", "%", "°c", "c", "°", "ns", "us", "µs", "-bit", "bit"} {
		if rest, cut := strings.CutSuffix(word, unit); cut {
			word = rest
			break
		}
	}
	scale = 1
	if rest, cut := strings.CutSuffix(word, "k"); cut {
		word, scale = rest, 1e3
	} else if rest, cut := strings.CutSuffix(word, "m"); cut {
		word, scale = rest, 1e6
	}
	number, err := strconv.ParseFloat(word, 64)
	return number, scale, err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
}

// Number reads a value such as "8 MHz", "64" or "75%".
func Number(value string) (float64, bool) {
	number, scale, ok := quantity(squeeze(value))
	return number * scale, ok
}

// Reader looks options up and gathers every problem with them.
type Reader struct {
	values map[string]string
	unread map[string]string
	errs   []error
}

// NewReader returns a reader of values.
func NewReader(values map[string]string) *Reader {
	return &Reader{values: values, unread: maps.Clone(values)}
}

// Value returns an option in its usual spelling, or its default if it is bad.
func (r *Reader) Value(o hw.Option) string {
	value, given := r.values[o.Key]
	if !given {
		return o.Default
	}
	delete(r.unread, o.Key)
	value, err := o.Parse(value)
	if err != nil {
		r.Fail(o.Key, err)
		return o.Default
	}
	return value
}

// Code returns the register code that was chosen.
func (r *Reader) Code(c Choice) int { return slices.Index(c.Labels, r.Value(c.Option())) }

// Fail records a problem with an option.
func (r *Reader) Fail(key string, err error) {
	r.errs = append(r.errs, &hw.OptionError{Key: key, Err: err})
}

// Err joins the problems. An option that nothing asked for is one.
func (r *Reader) Err() error {
	for _, key := range slices.Sorted(maps.Keys(r.unread)) {
		r.Fail(key, errors.New("this chip has no such option"))
	}
	return errors.Join(r.errs...)
}
