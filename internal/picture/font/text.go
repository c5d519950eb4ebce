package font

import (
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Text is a line of characters in visual order, from left to right.
type Text struct {
	// RightToLeft is set if the line is read from its right end, as Hebrew is.
	RightToLeft bool
	// Spacing is that of its numbers.
	Spacing Spacing

	// chars are grapheme clusters: what a reader counts as characters.
	chars []string
}

// NewText prepares a string for setting in any font.
func NewText(s string) Text {
	// Folding first lets a half-width kana join its voicing mark.
	s = norm.NFC.String(width.Fold.String(s))

	var t Text
	state := -1 // uniseg's state at the start of a string.
	for s != "" {
		var char string
		char, s, _, state = uniseg.FirstGraphemeClusterInString(s, state)
		t.chars = append(t.chars, char)
	}
	t.RightToLeft = reorder(t.chars)
	return t
}

// Truncate returns the left part of the text: all that could reach into that
// many columns in any font, and a little more, so that it still does not fit them.
func (t Text) Truncate(columns int) Text {
	const (
		narrowestGlyph = 1 + letterGap
		extraGlyphs    = 2
	)
	maxGlyphs := max(columns, 0)/narrowestGlyph + extraGlyphs
	glyphs := 0
	for i, char := range t.chars {
		r, _ := utf8.DecodeRuneInString(char)
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) || isInvisible(r) {
			continue
		}
		glyphs++
		if glyphs > maxGlyphs {
			t.chars = t.chars[:i]
			break
		}
	}
	return t
}

// figuresAt returns the digits and colons that begin with a digit at chars[i],
// if they are to be set in a [Spacing] of their own. Each is one of chars.
func (t Text) figuresAt(i int) []byte {
	if t.Spacing == Proportional {
		return nil
	}
	var figures []byte
	for _, char := range t.chars[i:] {
		isDigit := len(char) == 1 && char[0] >= '0' && char[0] <= '9'
		continuesTime := char == ":" && len(figures) > 0
		if !isDigit && !continuesTime {
			break
		}
		figures = append(figures, char[0])
	}
	return figures
}
