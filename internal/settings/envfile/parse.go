package envfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

const (
	// settingPrefix starts the name of each of the agent's settings.
	settingPrefix = "LEDAGENT_"
	// maxProblems keeps the error short when the file is not a settings file at all.
	maxProblems = 10
)

var (
	// assignmentPattern has the submatches name, "=" and value. The last two
	// are missing from a line that has only a name. \x{a0} is the no-break
	// space, which comes with text that is copied from a web page.
	assignmentPattern = regexp.MustCompile(`^(?i:export\s+)?([A-Za-z_]\w*(?:-\w+)*)[\s\x{a0}]*(?:(=)(.*))?$`)
	// quotedPattern matches a value in the shell's double or single quotes, or
	// in those that a word processor makes of them. It has a submatch for each
	// of those four kinds, and a fifth for a comment.
	quotedPattern = regexp.MustCompile(`^(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|“([^”]*)”|‘([^’]*)’)\s*(#.*)?$`)
	// trailingComment needs a space before its #, so that a#b stays whole.
	trailingComment = regexp.MustCompile(`\s#.*$`)
	// unescaper is for text in double quotes. As in systemd and the shell, a
	// backslash before any other character stays.
	unescaper = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\$`, `$`, "\\`", "`")
)

// assignment is one variable that a file sets.
type assignment struct {
	name, value string
	// comment is what follows the value on its line, from the # on.
	comment string
	// The assignment takes up lines[start:end] of the file.
	start, end int
}

// valuesOf returns the values by name. If a name is set twice, the last counts.
func valuesOf(assignments []assignment) map[string]string {
	values := map[string]string{}
	for _, a := range assignments {
		values[a.name] = a.value
	}
	return values
}

// parse returns the assignments in a file's text. The path is for the error.
func parse(path, text string) ([]assignment, error) {
	var assignments []assignment
	var problems []error
	lines := strings.Split(text, "\n")
	// After a final line end, Split gives an empty string that is not a line.
	lineCount := len(strings.Split(strings.TrimSuffix(text, "\n"), "\n"))
	for i := 0; i < lineCount && len(problems) < maxProblems; i++ {
		line := strings.TrimSpace(lines[i])
		if line == "" || line[0] == '#' || line[0] == ';' {
			continue
		}
		match := assignmentPattern.FindStringSubmatch(line)
		if match == nil {
			isTitle := len(assignments) == 0 && !mentionsSetting(line)
			if !isTitle {
				problems = append(problems, fmt.Errorf("%s: line %d: expected NAME=value, or a comment after #", path, i+1))
			}
			continue
		}
		if match[2] == "" {
			continue // a bare name is Docker's way to pass a variable on from the environment
		}

		name := normalName(match[1])
		written, continuations := match[3], 0
		if !isCredential(name) {
			written, continuations = joinContinued(written, lines[i+1:])
		}
		value, comment, err := parseValue(name, written)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: line %d: %s: %w", path, i+1, name, err))
		}
		assignments = append(assignments, assignment{name: name, value: value, comment: comment, start: i, end: min(i+1+continuations, lineCount)})
		i += continuations
	}
	return assignments, errors.Join(problems...)
}

func mentionsSetting(line string) bool { return strings.Contains(strings.ToUpper(line), settingPrefix) }

// isCredential reports whether a variable may hold any character. Without
// quotes, its value runs to the end of the line, even with a # or a backslash.
func isCredential(name string) bool {
	return name == settingPrefix+"USERNAME" || name == settingPrefix+"PASSWORD"
}

// normalName spells the name of a setting in capitals, with underscores for
// hyphens. It leaves the names of other variables as they are.
func normalName(name string) string {
	upper := strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
	if strings.HasPrefix(upper, settingPrefix) {
		return upper
	}
	return name
}

// joinContinued appends the next of the following lines for as long as the
// value ends in a backslash, and returns how many it used. It stops before
// another setting, since a Windows path may end in a backslash too.
func joinContinued(value string, following []string) (joined string, used int) {
	var earlier strings.Builder
	for _, next := range following {
		if !strings.HasSuffix(value, `\`) || mentionsSetting(next) {
			break
		}
		earlier.WriteString(strings.TrimSuffix(value, `\`))
		value = strings.TrimSpace(next)
		used++
	}
	return earlier.String() + value, used
}

// parseValue splits what is written after the = into the value, without its
// quotes, and any comment.
func parseValue(name, written string) (value, comment string, err error) {
	trimmed := strings.TrimSpace(written)
	if match := quotedPattern.FindStringSubmatch(trimmed); match != nil {
		// At most one of the four kinds of quotes has matched.
		return unescaper.Replace(match[1]) + match[2] + match[3] + match[4], match[5], nil
	}
	if strings.HasPrefix(trimmed, `"`) || strings.HasPrefix(trimmed, "'") {
		return "", "", errors.New("a quote opens the value but does not close it; if it is part of the value, put the other kind around it all")
	}
	if isCredential(name) {
		return trimmed, "", nil
	}
	comment = trailingComment.FindString(written)
	value = strings.TrimSuffix(written, comment)
	return strings.TrimSpace(value), strings.TrimSpace(comment), nil
}
