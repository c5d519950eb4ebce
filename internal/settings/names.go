package settings

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	maxNameLength = 64
	// reservedID is the topic level under which groups live.
	reservedID = "group"
)

var unsafeRun = regexp.MustCompile(`[^a-z0-9_-]+`)

// ValidName checks the spelling of an agent's id, a panel's name or a group's.
func ValidName(name string) error {
	switch {
	case name == "":
		return errors.New("a name cannot be empty")
	case unsafeRun.MatchString(name):
		return fmt.Errorf("%.70q may have only a-z, 0-9, _ and -; try %q", name, SafeID(name))
	case len(name) > maxNameLength:
		return fmt.Errorf("%.70q is longer than %d characters", name, maxNameLength)
	}
	return nil
}

// SafeID turns a host name into a valid id.
func SafeID(hostname string) string {
	id := strings.Trim(unsafeRun.ReplaceAllString(strings.ToLower(hostname), "-"), "-")
	switch id {
	case "":
		return "ledagent"
	case reservedID:
		return reservedID + "-1"
	}
	return id[:min(len(id), maxNameLength)]
}

// nearest returns the known name that takes the fewest edits to reach.
func nearest(name string, known []string) string {
	name = name[:min(len(name), 2*maxNameLength)]
	return slices.MinFunc(known, func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
}

// editDistance is Levenshtein's, by bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
