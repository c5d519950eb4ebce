package icon

import (
	_ "embed" // For the list.
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// emojiList has a line for each icon: its name, and the emoji that it stands for.
//
//go:embed emoji.txt
var emojiList string

// emoji maps each emoji to the name of its icon.
var emoji = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for line := range strings.Lines(emojiList) {
		fields := strings.Fields(line)
		for _, e := range fields[1:] {
			names[e] = fields[0]
		}
	}
	return names
})

// ForEmoji returns the name of the icon for a grapheme cluster, or "". Skin
// tones are ignored, every country has the same flag, and a joined sequence that
// has no icon of its own takes that of its first part.
func ForEmoji(cluster string) string {
	const firstEmoji = 'ℹ' // The lowest in the list. Ordinary letters need not load it.
	first, _ := utf8.DecodeRuneInString(cluster)
	switch {
	case first < firstEmoji:
		return ""
	case unicode.Is(unicode.Regional_Indicator, first):
		return "flag"
	}
	if name := emoji()[strings.Map(dropModifier, cluster)]; name != "" {
		return name
	}
	return emoji()[string(first)]
}

// dropModifier is for [strings.Map]. It removes variation selectors and skin tones.
func dropModifier(r rune) rune {
	const lightestSkin, darkestSkin = 0x1F3FB, 0x1F3FF
	if unicode.Is(unicode.Variation_Selector, r) || r >= lightestSkin && r <= darkestSkin {
		return -1
	}
	return r
}
