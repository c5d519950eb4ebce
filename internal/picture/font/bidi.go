package font

import (
	"slices"

	"golang.org/x/text/unicode/bidi"
)

// This file is the part of Unicode's bidirectional algorithm (UAX #9) that one
// line needs. Comments name its rules, such as W4. Explicit embeddings are
// ignored. The classes are L and R for the letters of either direction, EN for
// digits, ES and CS for the signs and separators within a number, ET for units
// such as %, and ON for neutrals.
//
// Package bidi supplies only the classes. Its own ordering was tried, and got 2
// of our 9 test lines wrong: it does not tell a number inside Hebrew from the
// Latin around both.

// reorder changes chars from reading order to visual order, from left to right.
// It reports whether the line is read from the right.
func reorder(chars []string) (rightToLeft bool) {
	classes := classify(chars)
	firstR := slices.Index(classes, bidi.R)
	if firstR < 0 {
		return false
	}
	// P2: the first letter gives the line its base direction.
	rightToLeft = !slices.Contains(classes[:firstR], bidi.L)
	base := bidi.L
	if rightToLeft {
		base = bidi.R
	}
	resolveNumbers(classes, base)
	resolveBrackets(chars, classes, base)
	resolveNeutrals(classes, base)

	for i, class := range classes { // L4: brackets are mirrored in right-to-left text.
		if mirror, ok := mirrors[chars[i]]; ok && class == bidi.R {
			chars[i] = mirror
		}
	}

	// I1, I2 and L2: right-to-left text is reversed. Numbers, and Latin in a Hebrew
	// line, are embedded in it. They are reversed twice, and so keep their order.
	isEmbedded := func(c bidi.Class) bool { return c == bidi.EN || rightToLeft && c == bidi.L }
	isReversed := func(c bidi.Class) bool { return c == bidi.R || isEmbedded(c) }
	reverse := func(from, to int) { slices.Reverse(chars[from:to]) }
	eachRun(classes, isEmbedded, reverse)
	eachRun(classes, isReversed, reverse)
	return rightToLeft
}

// classify returns the class of each character. Arabic letters and digits are
// treated like Hebrew letters and European digits.
func classify(chars []string) []bidi.Class {
	classes := make([]bidi.Class, len(chars))
	for i, char := range chars {
		properties, _ := bidi.LookupString(char)
		switch class := properties.Class(); class {
		case bidi.AL:
			classes[i] = bidi.R
		case bidi.AN:
			classes[i] = bidi.EN
		default:
			classes[i] = class
		}
	}
	return classes
}

var mirrors = map[string]string{
	"(": ")", ")": "(", "[": "]", "]": "[", "{": "}", "}": "{", "<": ">", ">": "<", "«": "»", "»": "«",
}

// eachRun calls visit with the bounds of every maximal run of classes that match.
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
	for i, class := range classes { // W4: a separator between two digits.
		if (class == bidi.ES || class == bidi.CS) && isNumber(i-1) && isNumber(i+1) {
			classes[i] = bidi.EN
		}
	}
	eachRun(classes, func(c bidi.Class) bool { return c == bidi.ET }, func(from, to int) { // W5: units next to a number.
		if isNumber(from-1) || isNumber(to) {
			fill(classes[from:to], bidi.EN)
		}
	})
	lastLetter := base
	for i, class := range classes { // W7: a number after Latin counts as Latin.
		if class == bidi.L || class == bidi.R {
			lastLetter = class
		} else if class == bidi.EN && lastLetter == bidi.L {
			classes[i] = bidi.L
		}
	}
}

// resolveBrackets gives both brackets of a pair one direction (N0): the base
// direction if that occurs between them, or else that of the text before them.
// A pair around nothing but neutrals stays neutral.
func resolveBrackets(chars []string, classes []bidi.Class, base bidi.Class) {
	hasBaseDirection := func(c bidi.Class) bool { return direction(c) == base }
	preceding := base
	for i, closing := range matchBrackets(chars) {
		if closing > i {
			inside := classes[i:closing]
			if slices.ContainsFunc(inside, hasBaseDirection) {
				classes[i] = base
				classes[closing] = base
			} else if slices.ContainsFunc(inside, hasDirection) {
				classes[i] = preceding
				classes[closing] = preceding
			}
		}
		if hasDirection(classes[i]) {
			preceding = direction(classes[i])
		}
	}
}

// matchBrackets returns, for each opening bracket, the index of the one that
// closes it. Every other entry is 0.
func matchBrackets(chars []string) []int {
	closing := make([]int, len(chars))
	var unclosed []int // A stack of the indices of opening brackets.
	for i, char := range chars {
		if char == "(" || char == "[" || char == "{" {
			unclosed = append(unclosed, i)
			continue
		}
		if len(unclosed) == 0 {
			continue
		}
		innermost := unclosed[len(unclosed)-1]
		if char == mirrors[chars[innermost]] {
			closing[innermost] = i
			unclosed = unclosed[:len(unclosed)-1]
		}
	}
	return closing
}

// resolveNeutrals gives each run of neutrals the direction that it has on both
// sides, or if those differ the base direction (N1, N2).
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
