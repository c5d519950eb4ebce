package timezone

import (
	"path"
	"strings"
)

var regions = []string{"Europe", "America", "Asia", "Australia", "Africa", "Pacific", "Atlantic", "Indian"}

// nearest returns a zone whose name differs in letter case, in its region or by one
// typing mistake, or else "". Go cannot list the zones, so it tries each guess.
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
	// Short names such as CET and EET are one letter apart, so a guess would mislead.
	if strings.Contains(name, "/") {
		guesses = append(guesses, oneEditAway(titled)...)
	}
	for _, guess := range guesses {
		if path.Clean(guess) == guess && loadByName(guess) != nil {
			return guess
		}
	}
	return ""
}

// oneEditAway returns every name that has one character of name left out, swapped
// with the next, replaced or inserted.
func oneEditAway(name string) []string {
	var names []string
	add := func(parts ...string) { names = append(names, titleCase(strings.Join(parts, ""))) }
	for i := range len(name) + 1 {
		next := min(i+1, len(name))
		before, char, after := name[:i], name[i:next], name[next:]
		add(before, after)
		if after != "" {
			add(before, after[:1], char, after[1:])
		}
		for _, letter := range "abcdefghijklmnopqrstuvwxyz_" {
			add(before, string(letter), after)
			add(before, string(letter), char, after)
		}
	}
	return names
}

// titleCase spells a name as most zones are: America/New_York.
func titleCase(name string) string {
	b := []byte(strings.ToLower(name))
	for i, c := range b {
		startsWord := i == 0 || strings.IndexByte("/_-", b[i-1]) >= 0
		if startsWord && 'a' <= c && c <= 'z' {
			b[i] -= 'a' - 'A'
		}
	}
	return string(b)
}
