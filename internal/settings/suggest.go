package settings

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"ledagent/topics"
)

// warnOfUnknownVariables returns a warning for each LEDAGENT_ variable in the
// environment that is not among the known names.
func warnOfUnknownVariables(known []string) []string {
	var warnings []string
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, _, _ := strings.Cut(entry, "=")
		upper := strings.ToUpper(name)
		if !strings.HasPrefix(upper, envPrefix+"_") || slices.Contains(known, name) {
			continue
		}
		cause := "no such setting"
		if isPanelVariable(upper) && !slices.Contains(known, upper) {
			cause = "its panel is not listed in " + variable(envPrefix, panelsKey)
		}
		warnings = append(warnings, fmt.Sprintf("%s: %s; the nearest known name is %s", name, cause, nearest(upper, known)))
	}
	return warnings
}

// isPanelVariable reports whether a name has the form of a panel's setting.
func isPanelVariable(name string) bool {
	endsInKey := func(key string) bool { return strings.HasSuffix(name, "_"+key) }
	return strings.HasPrefix(name, panelStem+"_") && slices.ContainsFunc(panelKeys(), endsInKey)
}

// maxComparedLength bounds the work of nearest, whose input may come from MQTT.
const maxComparedLength = 2 * topics.MaxNameLength

// nearest returns the known name that takes the fewest edits to reach.
func nearest(name string, known []string) string {
	name = name[:min(len(name), maxComparedLength)]
	return slices.MinFunc(known, func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
}

// editDistance returns the Levenshtein distance: how many bytes must be
// inserted, deleted or replaced to turn a into b.
func editDistance(a, b string) int {
	// previous[j] is the distance from a[:i] to b[:j], and current[j] is that from a[:i+1].
	previous := make([]int, len(b)+1)
	current := make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range len(a) {
		current[0] = i + 1
		for j := range len(b) {
			replaced := previous[j]
			if a[i] != b[j] {
				replaced++
			}
			current[j+1] = min(replaced, current[j]+1, previous[j+1]+1)
		}
		previous, current = current, previous
	}
	return previous[len(b)]
}
