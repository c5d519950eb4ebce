// Package envfile reads and edits a file of NAME=value lines, in the style of systemd,
// Docker or the shell.
//
// It is written by hand because the usual library, godotenv, expands variables:
// it reads the password pa$SW0RD as pa. Here nothing is ever expanded.
//
// parse.go has the syntax. edit.go changes single lines of a file, with the
// quoting of quote.go, and save.go replaces the file on disk.
package envfile

import (
	"fmt"
	"os"

	"ledagent/internal/sys/textfile"
)

// File is the content of a settings file. Changes stay in memory until [File.Save].
type File struct {
	path string
	// onDisk is the file as it was read. It is nil if there is no file yet.
	onDisk []byte
	// text is the present content, in UTF-8 with LF line ends, and assignments
	// is what it sets.
	text        string
	assignments []assignment
}

// New returns an empty file, which Save will create.
func New(path string) *File { return &File{path: path} }

// Read reads a file. The error gives the line of each problem, and never a value.
func Read(path string) (*File, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	assignments, err := parse(path, text)
	if err != nil {
		return nil, err
	}
	return &File{path: path, onDisk: data, text: text, assignments: assignments}, nil
}

// Values returns the file's variables by name.
func (f *File) Values() map[string]string { return valuesOf(f.assignments) }

// Load adds the variables of a file to the environment, except those that are
// there already, and returns them all. If the file has any problem, it adds none.
func Load(path string) (map[string]string, error) {
	f, err := Read(path)
	if err != nil {
		return nil, err
	}
	values := f.Values()
	for name, value := range values {
		if _, set := os.LookupEnv(name); set {
			continue
		}
		if err := os.Setenv(name, value); err != nil {
			return nil, fmt.Errorf("setting %s: %w", name, err)
		}
	}
	return values, nil
}
