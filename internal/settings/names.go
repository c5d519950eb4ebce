package settings

import (
	"slices"

	"ledagent/topics"
)

// reservedID is the topic level under which groups live.
const reservedID = "group"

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
