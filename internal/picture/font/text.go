package font

import (
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Text is a line's characters, as a reader counts them, in the order in which
// they stand from the left.
type Text struct {
	// FromRight is set if it is read from its right end, as Hebrew is.
	FromRight bool

	chars []string
}

// NewText prepares a string for setting in any font.
func NewText(s string) Text {
	var t Text
	// Folding first lets a half-width kana join its voicing mark.
	s = norm.NFC.String(width.Fold.String(s))
	for state := -1; s != ""; {
		var char string
		char, s, _, state = uniseg.FirstGraphemeClusterInString(s, state)
		t.chars = append(t.chars, char)
	}
	t.FromRight = reorder(t.chars)
	return t
}

// Start returns as much of the text, from the left, as could reach into that
// many columns in any font, and a little more.
func (t Text) Start(columns int) Text {
	const narrowest = 2 // Of a glyph with the column after it.
	glyphs := 0
	for i, char := range t.chars {
		if r, _ := utf8.DecodeRuneInString(char); unicode.IsGraphic(r) && !unicode.IsSpace(r) && !isUnseen(r) {
			if glyphs++; glyphs > max(columns, 0)/narrowest+2 {
				t.chars = t.chars[:i]
				break
			}
		}
	}
	return t
}
