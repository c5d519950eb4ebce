package font

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/unicode/norm"
)

func TestOrderFromTheLeft(t *testing.T) {
	// Capitals stand for Hebrew letters, so that this table reads the same in any editor.
	hebrew := func(s string) string {
		return strings.Map(func(r rune) rune {
			if r >= 'A' && r <= 'Z' {
				return 'א' + r - 'A'
			}
			return r
		}, s)
	}
	for _, tt := range []struct {
		text, want  string
		rightToLeft bool
	}{
		{"ab (12)", "ab (12)", false},
		{"ABC DE!", "!ED CBA", true},
		{"AB 21.5° CD", "DC 21.5° BA", true},
		{"AB 12:30, 49%", "49% ,12:30 BA", true},
		{"AB wifi 6 CD", "DC wifi 6 BA", true},
		{"AB (CD)", "(DC) BA", true},
		{"AB ab (cd)", "ab (cd) BA", true},
		{"ab AB 12 CD cd", "ab DC 12 BA cd", false},
		{"12 AB", "BA 12", true},
	} {
		got := NewText(hebrew(tt.text))
		if order := strings.Join(got.chars, ""); order != hebrew(tt.want) || got.RightToLeft != tt.rightToLeft {
			t.Errorf("%s: got %+q, from the right %v", tt.text, order, got.RightToLeft)
		}
	}
}

func TestVietnameseKeepsItsMarks(t *testing.T) {
	for _, f := range Faces()[2:] {
		seen := map[string]string{}
		for _, vowel := range "aăâeêioôơuưyAĂÂEÊIOÔƠUƯY" {
			for _, tone := range []string{"", "\u0300", "\u0301", "\u0303", "\u0309", "\u0323"} {
				letter := norm.NFC.String(string(vowel) + tone)
				run := f.Set(NewText(norm.NFD.String(letter)))[0]
				if _, bottom := run.Rows(); bottom > f.Height || run.Missing != nil || !slices.Equal(run.Line, set(f, letter)) {
					t.Errorf("%s: %s is too tall, is missing, or changes when decomposed", f.Name, letter)
				}
				// 4x6 has too few dots to tell every pair apart, but still loses no tone.
				key := fmt.Sprint(run.Line)
				if other := seen[key]; other != "" && (f.Height > 6 && !strings.EqualFold(other, letter) || other == string(vowel)) {
					t.Errorf("%s: %s and %s look the same", f.Name, letter, other)
				}
				seen[key] = letter
			}
		}
	}
}

func TestScriptsShowWhereThereAreRows(t *testing.T) {
	for text, rows := range map[string]int{
		"אבגדהוזחטיךכלםמןנסעףפץצקרשת שָׁלוֹם":         5,
		"门铃响了。電話 こんにちは、カタカナ ｶﾞ 안녕 \u1112\u1161\u11ab": 7,
		"🔔 ☀️ 🗑️": 7,
	} {
		for _, f := range Faces() {
			for _, run := range f.Set(NewText(text)) {
				if _, bottom := run.Rows(); (run.Missing == nil) != (run.Face.Height >= rows) || bottom > run.Face.Height {
					t.Errorf("%s on %d rows takes %d, and misses %q", f.Name, run.Face.Height, bottom, run.Missing)
				}
			}
		}
	}
}

func TestEverydayChineseIsWhole(t *testing.T) {
	var gb2312 []byte // Its first level, of 3,755 characters.
	for i := range 3755 {
		gb2312 = append(gb2312, byte(0xB0+i/94), byte(0xA1+i%94))
	}
	text, err := simplifiedchinese.GBK.NewDecoder().Bytes(gb2312)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range Faces()[3:] {
		if missing := f.Set(NewText(string(text)))[0].Missing; missing != nil {
			t.Errorf("%s misses %q", f.Name, missing)
		}
	}
}

func TestAClusterIsOneCharacter(t *testing.T) {
	tiny, large := Faces()[0], Faces()[5]
	for _, char := range []string{"👨‍👩‍👧", "👍🏽", "🇩🇪", "🏃‍♀️"} {
		if run := large.Set(NewText(char))[0]; len(run.Icons) != 1 || len(run.Line) != run.Icons[0].Rect.Dx() {
			t.Errorf("%s is %d icons in %d columns", char, len(run.Icons), len(run.Line))
		}
		if run := tiny.Set(NewText(char))[0]; !slices.Equal(run.Line, set(tiny, "م")) || !slices.Equal(run.Missing, []string{char}) {
			t.Errorf("%s on 4 rows is %v, and misses %q", char, run.Line, run.Missing)
		}
	}
}

func FuzzSet(f *testing.F) {
	f.Add("ab (שלום [1.5%]) 👍🏽 Việt 你好 ｶﾞ ﷺ\r\n")
	f.Fuzz(func(t *testing.T, s string) {
		text := NewText(s)
		again := slices.Clone(text.chars)
		reorder(again)
		if len(strings.Join(again, "")) != len(strings.Join(text.chars, "")) {
			t.Errorf("reordering %q loses some of it", text.chars)
		}
		for _, face := range Faces() {
			for _, run := range face.Set(text) {
				if _, bottom := run.Rows(); bottom > run.Face.Height {
					t.Errorf("%s takes %d rows of %d", face.Name, bottom, run.Face.Height)
				}
			}
		}
	})
}
