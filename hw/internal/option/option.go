// Package option reads chip options, given in human units, for the drivers.
//
// option.go has the kinds of option and their [Reader]. quantity.go parses
// numbers with units, such as "25 kHz".
package option

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ledagent/hw"
)

// Choice is an option that selects one value of a register field.
type Choice struct {
	Key, Default string
	// Remote is as in [hw.Option].
	Remote bool
	// Labels is indexed by the field's code. A code not to be used has "".
	Labels []string
}

// Switch returns a choice between off, code 0, and on.
func Switch(key, defaultValue string, remote bool) Choice {
	return Choice{Key: key, Default: defaultValue, Remote: remote, Labels: []string{"off", "on"}}
}

// Option describes the choice to the settings.
func (c Choice) Option() hw.Option {
	return hw.Option{Key: c.Key, Default: c.Default, Remote: c.Remote, Parse: c.parse}
}

// synonyms has the other spellings that a label accepts.
var synonyms = map[string][]string{
	"on":   {"true", "yes", "1"},
	"off":  {"false", "no", "0", "none"},
	"none": {"off", "floating"},
}

// parse returns the label that a value stands for.
func (c Choice) parse(value string) (string, error) {
	labels := slices.DeleteFunc(slices.Clone(c.Labels), func(l string) bool { return l == "" })
	word := normalize(value)
	for _, label := range labels {
		if word == normalize(label) || slices.Contains(synonyms[label], word) || sameQuantity(word, normalize(label)) {
			return label, nil
		}
	}
	return "", fmt.Errorf("%.40q is not one of %s", value, strings.Join(labels, ", "))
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

// Value returns an option in its usual spelling, or its default if it is not
// given. A bad value is recorded for [Reader.Err], and also gives the default.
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

// IsOn reports whether a [Switch] is on.
func (r *Reader) IsOn(c Choice) bool { return r.Value(c.Option()) == "on" }

// Fail records a problem with an option.
func (r *Reader) Fail(key string, err error) {
	r.errs = append(r.errs, &hw.OptionError{Key: key, Err: err})
}

// Err joins the problems. A value that was never read counts as one, since the
// chip has no such option, so call Err last.
func (r *Reader) Err() error {
	errs := slices.Clone(r.errs)
	for _, key := range slices.Sorted(maps.Keys(r.unread)) {
		errs = append(errs, &hw.OptionError{Key: key, Err: errors.New("this chip has no such option")})
	}
	return errors.Join(errs...)
}
