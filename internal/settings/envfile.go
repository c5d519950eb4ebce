package settings

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"ledagent/internal/sys/textfile"
)

var (
	assignment = regexp.MustCompile(`^(?i:export\s+)?([A-Za-z_]\w*(?:-\w+)*)[\s\x{a0}]*(?:(=)(.*))?$`)
	// A comment after a value needs a space before it, so that a#b stays whole.
	trailingComment = regexp.MustCompile(`\s#.*$`)
	// As in systemd and the shell, other backslashes in double quotes stay.
	escapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\$`, `$`, "\\`", "`")
	// A value may be in either of the shell's quotes, or in a word processor's.
	quoted = regexp.MustCompile(`^(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|“([^”]*)”|‘([^’]*)’)\s*(?:#.*)?$`)
	// opaque values are taken to the end of the line, whatever they hold.
	opaque = []string{variable(envPrefix, "USERNAME"), variable(envPrefix, "PASSWORD")}
)

// LoadEnvFile adds the variables of a file in the style of systemd or Docker to
// the environment, but for those that are there already. If the file has any
// problem it adds none. The error gives lines, and never a value.
func LoadEnvFile(path string) error {
	data, err := textfile.Read(path)
	if err != nil {
		return err
	}
	values, err := parseEnvFile(data)
	if err != nil {
		return inFile(path, err)
	}
	for name, value := range values {
		if _, set := os.LookupEnv(name); set {
			continue
		}
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("setting %s: %w", name, err)
		}
	}
	return nil
}

func parseEnvFile(data []byte) (map[string]string, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	values := map[string]string{}
	var problems []error
	lines := strings.Split(text, "\n")
	for i := 0; i < len(lines) && len(problems) < maxRefusals; i++ {
		number, line := i+1, strings.TrimSpace(lines[i])
		if line == "" || line[0] == '#' || line[0] == ';' {
			continue
		}
		match := assignment.FindStringSubmatch(line)
		if match == nil {
			// Above the first setting it is a title, unless it looks like one of ours.
			if len(values) > 0 || strings.Contains(strings.ToUpper(line), envPrefix+"_") {
				problems = append(problems, fmt.Errorf("line %d: expected NAME=value, or a comment after #", number))
			}
			continue
		}
		name, value := usualName(match[1]), match[3]
		if match[2] == "" {
			continue // Docker's way to pass a variable on from the environment
		}
		if !slices.Contains(opaque, name) {
			var used int
			value, used = joinContinued(value, lines[i+1:])
			i += used
		}
		if values[name], err = parseValue(name, value); err != nil {
			problems = append(problems, fmt.Errorf("line %d: %s: %w", number, name, err))
		}
	}
	return values, errors.Join(problems...)
}

func usualName(name string) string {
	if upper := strings.ToUpper(strings.ReplaceAll(name, "-", "_")); strings.HasPrefix(upper, envPrefix+"_") {
		return upper
	}
	return name
}

// joinContinued adds a further line for each one that ends in a backslash, and
// returns how many it used. It stops before another of our settings, since a
// Windows path may end in a backslash too.
func joinContinued(value string, following []string) (joined string, used int) {
	var b strings.Builder
	for ; used < len(following) && strings.HasSuffix(value, `\`); used++ {
		next := strings.TrimSpace(following[used])
		if strings.Contains(strings.ToUpper(next), envPrefix+"_") {
			break
		}
		b.WriteString(strings.TrimSuffix(value, `\`))
		value = next
	}
	return b.String() + value, used
}

func parseValue(name, written string) (string, error) {
	value := strings.TrimSpace(written)
	if match := quoted.FindStringSubmatch(value); match != nil {
		return escapes.Replace(match[1]) + match[2] + match[3] + match[4], nil
	}
	if strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'") {
		return "", errors.New("a quote opens the value but does not close it; if it is part of the value, put the other kind around it all")
	}
	if slices.Contains(opaque, name) {
		return value, nil
	}
	return strings.TrimSpace(trailingComment.ReplaceAllString(written, "")), nil
}
