package settings

import (
	"errors"
	"fmt"
	"strings"
)

// findings collects what is wrong with a configuration. Each entry is one line
// that starts with the name of a variable.
type findings struct {
	problems []error
	warnings []string
}

// report adds to a list of findings, for the variables that have one prefix:
// the agent's own, or those of one panel.
type report struct {
	*findings
	prefix string
}

// newReport returns a report with no findings yet.
func newReport(prefix string) report { return report{&findings{}, prefix} }

// forPanel returns a report that adds to the same findings, for a panel's variables.
func (r report) forPanel(name string) report { return report{r.findings, panelPrefix(name)} }

// fail records a problem with a setting, or each of several problems that were
// joined. It does nothing if err is nil.
func (r report) fail(key string, err error) {
	for _, err := range unjoin(err) {
		r.problems = append(r.problems, fmt.Errorf("%s: %w", variable(r.prefix, key), err))
	}
}

func (r report) failf(key, format string, args ...any) { r.fail(key, fmt.Errorf(format, args...)) }

func (r report) warnf(key, format string, args ...any) {
	r.warnings = append(r.warnings, variable(r.prefix, key)+": "+fmt.Sprintf(format, args...))
}

// read parses the value of a setting, or its default if the value is empty.
// With neither, it returns the zero value.
//
// A bad value is reported, and the default is returned in its place, so that
// one mistake does not make the checks that follow fail too.
func read[T any](r report, key, value, defaultValue string, parse func(string) (T, error)) T {
	value = strings.TrimSpace(value)
	if value != "" && value != defaultValue {
		parsed, err := parse(value)
		if err == nil {
			return parsed
		}
		r.fail(key, err)
	}
	if defaultValue != "" {
		parsed, err := parse(defaultValue)
		if err == nil {
			return parsed
		}
		r.fail(key, err)
	}
	var zero T
	return zero
}

// unjoin undoes errors.Join.
func unjoin(err error) []error {
	if err == nil {
		return nil
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	}
	return []error{err}
}

// inFile puts a file's path before each of the joined errors.
func inFile(path string, err error) error {
	var errs []error
	for _, err := range unjoin(err) {
		errs = append(errs, fmt.Errorf("%s: %w", path, err))
	}
	return errors.Join(errs...)
}

func isSet(value string) bool { return strings.TrimSpace(value) != "" }
