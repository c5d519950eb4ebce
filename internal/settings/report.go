package settings

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// findings is what is wrong with a configuration, a line each.
type findings struct {
	problems []error
	warnings []string
}

// report files findings under the names of the agent's or one panel's variables.
type report struct {
	*findings
	prefix string
}

// fail records a problem, or each of several that were joined.
func (r report) fail(key string, err error) {
	for _, err := range split(err) {
		r.problems = append(r.problems, fmt.Errorf("%s: %w", variable(r.prefix, key), err))
	}
}

func (r report) failf(key, format string, args ...any) { r.fail(key, fmt.Errorf(format, args...)) }

func (r report) warnf(key, format string, args ...any) {
	r.warnings = append(r.warnings, variable(r.prefix, key)+": "+fmt.Sprintf(format, args...))
}

// read parses a variable, or its default if it is empty. A bad value gives the
// default too, so that one mistake does not look like several.
func read[T any](r report, key, value, def string, parse func(string) (T, error)) (result T) {
	value = cmp.Or(strings.TrimSpace(value), def)
	if value == "" {
		return result
	}
	parsed, err := parse(value)
	if err == nil {
		return parsed
	}
	r.fail(key, err)
	if value == def {
		return result
	}
	return read(r, key, "", def, parse)
}

// split undoes errors.Join.
func split(err error) []error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	}
	if err == nil {
		return nil
	}
	return []error{err}
}

func isSet(value string) bool { return strings.TrimSpace(value) != "" }

// inFile puts a path before each of the joined errors.
func inFile(path string, err error) error {
	var errs []error
	for _, err := range split(err) {
		errs = append(errs, fmt.Errorf("%s: %w", path, err))
	}
	return errors.Join(errs...)
}
