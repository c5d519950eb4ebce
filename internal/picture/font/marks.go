package font

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The combining marks of Vietnamese that are not tones above the letter.
const (
	horn     = '\u031B'
	dotBelow = '\u0323'
)

// toneRows is the height of the glyphs in tones.
const toneRows = 2

// tones are the marks that stand above a letter.
var tones = map[rune]Line{
	'\u0300': {0b01, 0b10},             // grave
	'\u0301': {0b10, 0b01},             // acute
	'\u0303': {0b10, 0b01, 0b10, 0b01}, // tilde
	'\u0309': {0b01, 0b11},             // hook
}

// isVietnamese reports whether r is one of the letters that only Vietnamese uses.
func isVietnamese(r rune) bool {
	return r >= 'Ạ' && r <= 'ỹ' || strings.ContainsRune("ƠơƯư", r)
}

// composeVietnamese builds a Vietnamese letter, most of which the fonts lack,
// from a glyph and marks. It returns nil for any other letter, or if the font
// has no rows for marks.
func (f *Face) composeVietnamese(r rune) Line {
	const minHeight = 6
	if !isVietnamese(r) || f.Height-f.shiftDown < minHeight {
		return nil
	}
	base, marks := splitMarks(r)
	baseHasAccent := !norm.NFD.IsNormalString(string(base))
	if base == 'i' && tones[marks[0]] != nil {
		base = 'ı' // The tone takes the place of the dot.
	}
	glyph := f.AppendGlyph(nil, base)
	if glyph == nil {
		return nil
	}

	// Every mark is placed by the size of the bare letter.
	width := len(glyph)
	top, bottom := glyph.Rows()
	for _, mark := range marks {
		switch mark {
		case horn:
			// One more column, lit on the letter's top row and on the row above it.
			glyph = append(glyph, 0b11<<top>>1)
		case dotBelow:
			glyph = f.withDotBelow(glyph, width, bottom)
		default:
			glyph = withTone(glyph, tones[mark], width, top, baseHasAccent)
		}
	}
	return glyph
}

// splitMarks splits a Vietnamese letter into the marks that this file draws, and
// the letter that is left. That keeps its circumflex or breve, which the fonts have.
func splitMarks(r rune) (base rune, marks []rune) {
	var rest []rune
	for _, part := range norm.NFD.String(string(r)) {
		if tones[part] != nil || part == horn || part == dotBelow {
			marks = append(marks, part)
		} else {
			rest = append(rest, part)
		}
	}
	base, _ = utf8.DecodeRuneInString(norm.NFC.String(string(rest)))
	return base, marks
}

// withDotBelow puts a dot under a letter of that width, which ends above the row
// bottom. It leaves an empty row between them if the font has one to spare.
func (f *Face) withDotBelow(glyph Line, width, bottom int) Line {
	lastRow := f.Height - 1
	if bottom > lastRow { // A descender is in the way, so the dot goes to its right.
		return append(glyph, 0, 1<<lastRow)
	}
	glyph[width/2] |= 1 << min(bottom+1, lastRow)
	return glyph
}

// withTone puts a tone above a letter of that width, which begins on the row
// top. With no room there the tone goes to the upper right, as it often does in
// Vietnamese type beside a circumflex.
func withTone(glyph, tone Line, width, top int, hasAccent bool) Line {
	if top < toneRows {
		return slices.Concat(glyph, Line{0}, tone)
	}
	left := max((width-len(tone)+1)/2, 0)
	if hasAccent { // Straight above the accent, the two would run together.
		left += 2
	}
	glyph = glyph.AppendGap(left + len(tone) - len(glyph)) // The tone may overhang.
	toneTop := max(top-toneRows-1, 0)
	for x, column := range tone {
		glyph[left+x] |= column << toneTop
	}
	return glyph
}
