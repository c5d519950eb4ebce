package lenient

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Object is a JSON object that is being read. It keeps the first error, so
// that a caller reads every key and checks once.
type Object struct {
	// fields holds the values that have not been read yet, by lower-case key.
	fields map[string]any
	// known lists the keys that the caller has asked for, for the error about an unknown one.
	known []string
	err   error
}

// NewObject starts to read a value, which must be an object.
func NewObject(v any) *Object {
	fields, ok := v.(map[string]any)
	if !ok {
		return Failed(mismatch("a JSON object", v))
	}
	o := &Object{fields: make(map[string]any, len(fields))}
	for key, value := range fields {
		key = normalize(key)
		if _, twice := o.fields[key]; twice {
			o.err = fmt.Errorf("the key %s is given twice", Quote(key))
		}
		o.fields[key] = value
	}
	return o
}

// Failed returns an object with no keys, which reports err.
func Failed(err error) *Object { return &Object{err: err} }

// Field reads a key into dst and reports whether it did. A key that is missing
// or null leaves dst as it is. So does a bad value, whose error o keeps.
func Field[T any](o *Object, key string, dst *T, read Reader[T]) bool {
	v := o.fields[key]
	delete(o.fields, key)
	o.known = append(o.known, key)
	if v == nil {
		return false
	}
	value, err := read(v)
	if err != nil {
		if o.err == nil {
			o.err = fmt.Errorf("%s: %w", key, err)
		}
		return false
	}
	*dst = value
	return true
}

// Ignore accepts some keys without reading them.
func (o *Object) Ignore(keys ...string) {
	for _, key := range keys {
		delete(o.fields, key)
	}
}

// Has reports whether a key is there, not null, and not yet read.
func (o *Object) Has(key string) bool { return o.fields[key] != nil }

// Rest returns the fields not yet read, by lower-case key.
func (o *Object) Rest() map[string]any { return o.fields }

// Err returns the first error. Unlike [Object.Done], it ignores the keys that were not read.
func (o *Object) Err() error { return o.err }

// Done returns the first error, or else an error that names the keys that were not read.
func (o *Object) Done() error {
	if o.err != nil || len(o.fields) == 0 {
		return o.err
	}
	const maxNamed = 5
	unknown := slices.Sorted(maps.Keys(o.fields))
	unknown = unknown[:min(len(unknown), maxNamed)]
	for i, key := range unknown {
		unknown[i] = Quote(key)
	}
	known := slices.Sorted(slices.Values(o.known))
	return fmt.Errorf("unknown key %s; the keys are %s", strings.Join(unknown, ", "), strings.Join(known, ", "))
}
