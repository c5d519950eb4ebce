package font

import (
	"slices"

	"golang.org/x/text/unicode/bidi"
)

// reorder puts characters from the order of reading into that from the left,
// and reports whether the line is read from the right. It follows the rules of
// Unicode's bidirectional algorithm (UAX #9) that are named below, and ignores
// explicit embeddings. Package bidi's own ordering does not tell a number inside
// Hebrew from the Latin around both.
func reorder(chars []string) (fromRight bool) {
	classes := make([]bidi.Class, len(chars))
	for i, char := range chars {
		props, _ := bidi.LookupString(char)
		switch classes[i] = props.Class(); classes[i] {
		case bidi.AL:
			classes[i] = bidi.R
		case bidi.AN:
			classes[i] = bidi.EN
		}
	}
	firstRight := slices.Index(classes, bidi.R)
	if firstRight < 0 {
		return false
	}
	base := bidi.L
	if fromRight = !slices.Contains(classes[:firstRight], bidi.L); fromRight { // P2
		base = bidi.R
	}
	resolveNumbers(classes, base)
	resolveBrackets(chars, classes, base)
	resolveNeutrals(classes, base)

	for i, class := range classes { // L4
		if mirror, ok := mirrors[chars[i]]; ok && class == bidi.R {
			chars[i] = mirror
		}
	}
	// I1, I2 and L2: numbers lie a level deeper than Hebrew, and so does Latin in a Hebrew line.
	deepest := func(c bidi.Class) bool { return c == bidi.EN || fromRight && c == bidi.L }
	reverse := func(from, to int) { slices.Reverse(chars[from:to]) }
	eachRun(classes, deepest, reverse)
	eachRun(classes, func(c bidi.Class) bool { return deepest(c) || c == bidi.R }, reverse)
	return fromRight
}

var mirrors = map[string]string{
	"(": ")", ")": "(", "[": "]", "]": "[", "{": "}", "}": "{", "<": ">", ">": "<", "«": "»", "»": "«",
}

// eachRun visits every longest run of classes that match.
func eachRun(classes []bidi.Class, match func(bidi.Class) bool, visit func(from, to int)) {
	for from := 0; from < len(classes); from++ {
		to := from
		for to < len(classes) && match(classes[to]) {
			to++
		}
		if to > from {
			visit(from, to)
			from = to
		}
	}
}

// resolveNumbers joins separators and units to their numbers, and numbers to Latin before them.
func resolveNumbers(classes []bidi.Class, base bidi.Class) {
	isNumber := func(i int) bool { return i >= 0 && i < len(classes) && classes[i] == bidi.EN }
	for i, class := range classes { // W4
		if (class == bidi.ES || class == bidi.CS) && isNumber(i-1) && isNumber(i+1) {
			classes[i] = bidi.EN
		}
	}
	eachRun(classes, func(c bidi.Class) bool { return c == bidi.ET }, func(from, to int) { // W5
		if isNumber(from-1) || isNumber(to) {
			fill(classes[from:to], bidi.EN)
		}
	})
	strong := base
	for i, class := range classes { // W7
		if class == bidi.L || class == bidi.R {
			strong = class
		} else if class == bidi.EN && strong == bidi.L {
			classes[i] = bidi.L
		}
	}
}

// resolveBrackets gives both brackets of a pair one direction (N0).
func resolveBrackets(chars []string, classes []bidi.Class, base bidi.Class) {
	var open []int
	closes := make([]int, len(chars)) // Where each opening bracket is closed, or 0.
	for i, char := range chars {
		if char == "(" || char == "[" || char == "{" {
			open = append(open, i)
		} else if last := len(open) - 1; last >= 0 && char == mirrors[chars[open[last]]] {
			closes[open[last]], open = i, open[:last]
		}
	}
	before := base
	for from, to := range closes {
		if inside := classes[from:max(from, to)]; slices.ContainsFunc(inside, func(c bidi.Class) bool { return direction(c) == base }) {
			classes[from], classes[to] = base, base
		} else if slices.ContainsFunc(inside, hasDirection) {
			classes[from], classes[to] = before, before
		}
		if hasDirection(classes[from]) {
			before = direction(classes[from])
		}
	}
}

// resolveNeutrals gives the rest the direction on both their sides, or else the line's (N1, N2).
func resolveNeutrals(classes []bidi.Class, base bidi.Class) {
	eachRun(classes, func(c bidi.Class) bool { return !hasDirection(c) }, func(from, to int) {
		class := base
		if from > 0 && to < len(classes) && direction(classes[from-1]) == direction(classes[to]) {
			class = direction(classes[to])
		}
		fill(classes[from:to], class)
	})
}

// direction returns L or R, or ON for a neutral. Numbers count as R.
func direction(c bidi.Class) bidi.Class {
	switch c {
	case bidi.L:
		return bidi.L
	case bidi.R, bidi.EN:
		return bidi.R
	default:
		return bidi.ON
	}
}

func hasDirection(c bidi.Class) bool { return direction(c) != bidi.ON }

func fill(classes []bidi.Class, class bidi.Class) {
	for i := range classes {
		classes[i] = class
	}
}
