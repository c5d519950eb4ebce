package envfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Set gives a variable a value, and leaves all other lines as they are. It
// rewrites the line that sets the variable. If there is none, it adds one below
// the variable's example, which is a line such as "#NAME=value", or else at the
// end. An empty value counts as the same as none.
func (f *File) Set(name, value string) error {
	if err := CheckValue(value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	want := f.Values()
	if want[name] == value {
		return nil
	}
	want[name] = value

	lines := f.lines()
	line := name + "=" + quote(value)
	if old, ok := f.lastAssignment(name); ok {
		if strings.HasPrefix(strings.TrimSpace(lines[old.start]), "export ") {
			line = "export " + line
		}
		replacement := []string{line}
		if old.comment != "" {
			// The comment gets a line of its own, since systemd would take it as a part of the value.
			replacement = []string{old.comment, line}
		}
		return f.replaceLines(slices.Replace(lines, old.start, old.end, replacement...), name, want)
	}

	isExample := func(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, "# "), name+"=") }
	position := len(lines)
	if example := slices.IndexFunc(lines, isExample); example >= 0 {
		position = example + 1
	}
	return f.replaceLines(slices.Insert(lines, position, line), name, want)
}

// CommentOut turns each line that sets a variable into a comment.
func (f *File) CommentOut(name string) error {
	want := f.Values()
	if _, isSet := want[name]; !isSet {
		return nil
	}
	delete(want, name)

	lines := f.lines()
	for _, a := range f.assignments {
		if a.name != name {
			continue
		}
		for i := a.start; i < a.end; i++ {
			lines[i] = "#" + lines[i]
		}
	}
	return f.replaceLines(lines, name, want)
}

// lastAssignment returns the assignment of a variable that counts.
func (f *File) lastAssignment(name string) (assignment, bool) {
	for _, a := range slices.Backward(f.assignments) {
		if a.name == name {
			return a, true
		}
	}
	return assignment{}, false
}

// lines returns the text's lines, without their ends.
func (f *File) lines() []string {
	var lines []string
	for line := range strings.Lines(f.text) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	return lines
}

// replaceLines takes the lines as the new content, after a change to the named
// variable. It refuses them unless they read back as exactly the wanted values.
// A changed line could otherwise alter the meaning of its neighbours, such as
// one that ends in a backslash.
func (f *File) replaceLines(lines []string, name string, want map[string]string) error {
	text := strings.Join(lines, "\n") + "\n"
	assignments, err := parse(f.path, text)
	if err != nil || !maps.Equal(valuesOf(assignments), want) {
		return fmt.Errorf("%s: cannot change %s without changing what other lines mean; edit the file by hand", f.path, name)
	}
	f.text = text
	f.assignments = assignments
	return nil
}
