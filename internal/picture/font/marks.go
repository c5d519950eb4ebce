package font

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The combining marks of Vietnamese that are not tones above the letter.
const (
	horn     = "\u031B"
	dotBelow = "\u0323"
)

// tones are the marks above a letter, two rows high.
var tones = map[rune]Line{
	'\u0300': {0b01, 0b10},             // grave
	'\u0301': {0b10, 0b01},             // acute
	'\u0303': {0b10, 0b01, 0b10, 0b01}, // tilde
	'\u0309': {0b01, 0b11},             // hook
}

// compose builds a Vietnamese letter, most of which the fonts lack, from a
// glyph and marks. It returns nil for another letter, or if the font has no
// rows for marks.
func (f *Face) compose(r rune) Line {
	const minHeight = 6
	if f.Height-f.drop < minHeight || (r < 'Ạ' || r > 'ỹ') && !strings.ContainsRune("ƠơƯư", r) {
		return nil
	}
	var base, added []rune
	for _, part := range norm.NFD.String(string(r)) {
		if tones[part] != nil || strings.ContainsRune(horn+dotBelow, part) {
			added = append(added, part)
		} else {
			base = append(base, part)
		}
	}
	letter := norm.NFC.String(string(base))
	if letter == "i" && tones[added[0]] != nil {
		letter = "ı"
	}
	glyph := f.AppendGlyph(nil, []rune(letter)[0])
	if glyph == nil {
		return nil
	}
	width := len(glyph)
	top, bottom := glyph.Rows()
	for _, mark := range added {
		switch string(mark) {
		case horn:
			glyph = append(glyph, 0b11<<top>>1)
		case dotBelow:
			glyph = f.withDotBelow(glyph, width, bottom)
		default:
			glyph = withTone(glyph, tones[mark], width, top, len(base) > 1)
		}
	}
	return glyph
}

// withDotBelow keeps the dot clear of the letter where there is a row to spare.
func (f *Face) withDotBelow(glyph Line, width, bottom int) Line {
	if bottom >= f.Height { // A descender is in the way.
		return append(glyph, 0, 1<<(f.Height-1))
	}
	glyph[width/2] |= 1 << min(bottom+1, f.Height-1)
	return glyph
}

// withTone puts a tone above a letter, or with no room there to its upper
// right, as Vietnamese type often does beside a circumflex.
func withTone(glyph, tone Line, width, top int, accented bool) Line {
	const rows = 2
	if top < rows {
		return slices.Concat(glyph, Line{0}, tone)
	}
	left := max((width-len(tone)+1)/2, 0)
	if accented { // Straight above the accent, the two would run together.
		left += 2
	}
	glyph = append(glyph, make(Line, max(left+len(tone)-len(glyph), 0))...)
	for x, column := range tone {
		glyph[left+x] |= column << max(top-rows-1, 0)
	}
	return glyph
}
