// Package envfile reads a file of NAME=value lines, in the style of systemd,
// Docker or the shell.
//
// It is written by hand because the usual library, godotenv, expands variables:
// it reads the password pa$SW0RD as pa. Here nothing is ever expanded.
//
// parse.go has the syntax.
package envfile

import (
	"fmt"
	"os"

	"ledagent/internal/sys/textfile"
)

// Load adds the variables of a file to the environment, except those that are
// there already. If the file has any problem, it adds none. The error gives the
// line of each problem, and never a value.
func Load(path string) error {
	data, err := textfile.Read(path)
	if err != nil {
		return err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	assignments, err := parse(path, text)
	if err != nil {
		return err
	}
	for name, value := range valuesOf(assignments) {
		if _, set := os.LookupEnv(name); set {
			continue
		}
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("setting %s: %w", name, err)
		}
	}
	return nil
}
