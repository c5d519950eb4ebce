package topics

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// MaxNameLength is the greatest length of an agent's id, and of the name of a
// panel, a group or a page.
const MaxNameLength = 64

var forbiddenInName = regexp.MustCompile(`[^a-z0-9_-]+`)

// ValidName checks the spelling of an agent's id, or of the name of a panel, a
// group or a page. Each of these is one level of a topic.
func ValidName(name string) error {
	switch {
	case name == "":
		return errors.New("a name cannot be empty")
	case forbiddenInName.MatchString(name):
		return fmt.Errorf("%.70q may have only a-z, 0-9, _ and -; try %q", name, SafeID(name))
	case len(name) > MaxNameLength:
		return fmt.Errorf("%.70q is longer than %d characters", name, MaxNameLength)
	}
	return nil
}

// SafeID turns any text, such as a host name, into a valid id for an agent.
func SafeID(text string) string {
	id := forbiddenInName.ReplaceAllString(strings.ToLower(text), "-")
	id = strings.Trim(id, "-")
	switch id {
	case "":
		return "ledagent"
	case groupLevel:
		// Groups have their topics where an agent of this id would have its own.
		return groupLevel + "-1"
	}
	return id[:min(len(id), MaxNameLength)]
}
