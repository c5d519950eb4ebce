package timezone

import (
	"path"
	"strings"
)

var regions = []string{"Europe", "America", "Asia", "Australia", "Africa", "Pacific", "Atlantic", "Indian"}

// nearest returns a zone whose name differs in letter case, in its region or by
// one slip of the hand, or else "". Zones cannot be listed, only asked for.
func nearest(name string) string {
	const longest = 40
	if len(name) > longest {
		return ""
	}
	name = strings.NewReplacer(" ", "_", `\`, "/").Replace(name)
	titled := titleCase(name)
	guesses := []string{name, titled, strings.ToUpper(name)}
	for _, region := range regions {
		guesses = append(guesses, region+"/"+path.Base(titled))
	}
	if strings.Contains(name, "/") { // Among the short names, every slip is another zone.
		guesses = append(guesses, slips(titled)...)
	}
	for _, guess := range guesses {
		if path.Clean(guess) == guess && named(guess) != nil {
			return guess
		}
	}
	return ""
}

// slips returns name with one character left out, swapped with the next, replaced or put in.
func slips(name string) (all []string) {
	for i := range len(name) + 1 {
		before, rest := name[:i], name[i:]
		after := rest[min(1, len(rest)):]
		all = append(all, titleCase(before+after))
		if after != "" {
			all = append(all, titleCase(before+after[:1]+rest[:1]+after[1:]))
		}
		for _, c := range "abcdefghijklmnopqrstuvwxyz_" {
			all = append(all, titleCase(before+string(c)+after), titleCase(before+string(c)+rest))
		}
	}
	return all
}

func titleCase(name string) string {
	b := []byte(strings.ToLower(name))
	for i, c := range b {
		if 'a' <= c && c <= 'z' && (i == 0 || strings.IndexByte("/_-", b[i-1]) >= 0) {
			b[i] -= 'a' - 'A'
		}
	}
	return string(b)
}
