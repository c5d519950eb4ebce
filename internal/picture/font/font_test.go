package font

import (
	"math/bits"
	"slices"
	"strings"
	"testing"
)

func set(f *Face, text string) Line { return f.Set(NewText(text))[0].Line }

func TestEveryFontCoversTheScripts(t *testing.T) {
	const wanted = "°€£%←↑→↓↖↗↘↙♥✓äßłŁøçñ" + "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρσςτυφχψωά" +
		"АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯабвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґђљњћџј"
	runes := []rune(wanted)
	for r := '!'; r <= '~'; r++ {
		runes = append(runes, r)
	}
	for _, f := range Faces() {
		for _, r := range runes {
			if line := set(f, string(r)); len(line) == 0 || slices.Equal(line, set(f, "م")) {
				t.Errorf("%s cannot show %c", f.Name, r)
			}
		}
	}
}

func TestMetricsMatchTheGlyphs(t *testing.T) {
	for _, f := range Faces() {
		for r, glyph := range f.glyphs {
			if _, bottom := glyph.Rows(); bottom > f.Height || glyph[0] == 0 {
				t.Errorf("%s: %c is %b, which is too tall or starts empty", f.Name, r, glyph)
			}
		}
		for r := '0'; r <= '9'; r++ {
			top, bottom := f.glyphs[r].Rows()
			if top != f.CapTop || bottom-top != f.CapHeight || len(f.glyphs[r]) > f.DigitWidth {
				t.Errorf("%s: %c has rows %d to %d and width %d", f.Name, r, top, bottom, len(f.glyphs[r]))
			}
		}
	}
}

// dotsApart returns in how many dots two glyphs differ.
func dotsApart(a, b Line) int {
	width := max(len(a), len(b))
	a = slices.Clone(a).AppendGap(width - len(a))
	b = slices.Clone(b).AppendGap(width - len(b))
	dots := 0
	for x := range width {
		dots += bits.OnesCount16(a[x] ^ b[x])
	}
	return dots
}

func TestLettersAndDigitsDiffer(t *testing.T) {
	for _, f := range Faces() {
		// In a number or a code, no word around a character helps to read it.
		for alphabet, minDots := range map[string]int{
			"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%?": 2,
			"abcdefghijklmnopqrstuvwxyz0123456789":   1,
			"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ":               1,
			"АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ":        1,
			"абвгдежзиклмнопрстуфхцчшщъыьэюя6":       1,
			"אבגדהוזחטיךכלםמןנסעףפץצקרשת":            1,
			"①②③④⑤": 1,
		} {
			for _, a := range alphabet {
				for _, b := range alphabet {
					if a >= b || !f.Has(a) || !f.Has(b) {
						continue
					}
					// An 8 is a 0 with a bar, as on a seven-segment display, and other shapes read worse.
					isBar := a == '0' && b == '8'
					if dots := dotsApart(f.glyphs[a], f.glyphs[b]); dots == 0 || dots < minDots && !isBar {
						t.Errorf("%s: %c and %c look alike", f.Name, a, b)
					}
				}
			}
		}
		if dots := dotsApart(f.glyphs['4'], f.glyphs['9']); dots < 4 {
			t.Errorf("%s: 4 and 9 differ in %d dots", f.Name, dots)
		}
	}
}

func TestSet(t *testing.T) {
	tiny := Faces()[0]
	for text, want := range map[string]Line{
		"":     nil,
		" \n":  nil,
		"L.":   {15, 8, 8, 0, 8},
		". .":  {8, 0, 0, 0, 8},
		"日":    {15, 9, 9, 15},
		" .\n": {8},
	} {
		if got := set(tiny, text); !slices.Equal(got, want) {
			t.Errorf("Set(%q) = %v, want %v", text, got, want)
		}
	}
	for text, same := range map[string]string{
		"łódź": "LODZ", "Straße": "STRASSE", "a\u0308": "A", "ế": "E", "й": "И", "ώ": "Ω", "…": "...",
		"21℃": "21°C", "m²": "M2", "“a”–b": `"A"-B`, "❤\ufe0f": "♥", "a\u00a0b": "A B", "a\u200db": "AB", "한": "日",
	} {
		if !slices.Equal(set(tiny, text), set(tiny, same)) {
			t.Errorf("%q does not show as %q", text, same)
		}
	}
	if large := Faces()[5]; !slices.Equal(set(large, "a\u0308"), large.glyphs['ä']) {
		t.Error("a combining mark was not joined to its letter")
	}
}

func TestTruncate(t *testing.T) {
	for columns, want := range map[int]string{-1: "a b", 2: "a bc", 99: "a bcdef"} {
		if got := strings.Join(NewText("a bcdef").Truncate(columns).chars, ""); got != want {
			t.Errorf("%d columns: got %q, want %q", columns, got, want)
		}
	}
}
