package font

import (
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
