package font

import (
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

func TestLettersAndDigitsDiffer(t *testing.T) {
	for _, f := range Faces() {
		for _, alphabet := range []string{
			"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ",
		} {
			for _, a := range alphabet {
				for _, b := range alphabet {
					if a < b && slices.Equal(f.glyphs[a], f.glyphs[b]) {
						t.Errorf("%s: %c and %c look the same", f.Name, a, b)
					}
				}
			}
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
