package settings

import (
	"slices"
	"strings"

	"ledagent/topics"
)

const (
	// minAbbreviation is the length from which a part of a key says which is meant.
	minAbbreviation = 3
	// lettersPerTypo allows one typing mistake for every so many letters, rounded up.
	lettersPerTypo = 3
	// maxComparedLength bounds the work of nearest, whose input may come from MQTT.
	maxComparedLength = 2 * topics.MaxNameLength
)

// likelyMeant returns the known key that a key is short for, or else the one
// that it is a misspelling of. It reports false if there is neither, because a
// far-fetched guess misleads more than none.
func likelyMeant(key string, known []string) (string, bool) {
	var longer []string
	for _, candidate := range known {
		// The key starts one of the words, as USER does in USERNAME, and PREFIX in TOPIC_PREFIX.
		if len(key) >= minAbbreviation && strings.Contains("_"+candidate, "_"+key) {
			longer = append(longer, candidate)
		}
	}
	if len(longer) > 0 {
		return slices.MinFunc(longer, func(a, b string) int { return len(a) - len(b) }), true
	}
	return nearest(key, known)
}

// nearest returns the known name that takes the fewest edits to reach, if those
// are few enough to be typing mistakes.
func nearest(name string, known []string) (string, bool) {
	if len(known) == 0 || len(name) > maxComparedLength {
		return "", false
	}
	best := slices.MinFunc(known, func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
	maxTypos := (len(name) + lettersPerTypo - 1) / lettersPerTypo
	if editDistance(name, best) > maxTypos {
		return "", false
	}
	return best, true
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
