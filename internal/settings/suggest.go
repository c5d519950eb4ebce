package settings

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"ledagent/topics"
)

// nearest returns the known name that takes the fewest edits to reach.
func nearest(name string, known []string) string {
	name = name[:min(len(name), 2*topics.MaxNameLength)]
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

func unknownVariables(known []string) []string {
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

func isPanelVariable(name string) bool {
	return strings.HasPrefix(name, panelPrefix+"_") &&
		slices.ContainsFunc(panelKeys(), func(key string) bool { return strings.HasSuffix(name, "_"+key) })
}
