package command

import (
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

func cardOf(cmd Command) *picture.Card {
	if n, ok := cmd.Action.(*Notify); ok {
		return n.Notice.Card
	}
	return cmd.Action.(*Show).Content.(*picture.Card)
}

func TestEachPartShowsAlone(t *testing.T) {
	f := picture.Format{Width: 16, Height: 12, Color: true}
	red := picture.RGB(255, 0, 0)
	for _, name := range []topics.Command{topics.Text, topics.Notify} {
		for _, payload := range []string{
			`{"icon":"mdi:bell","color":"red"}`, `{"text":"","icon":"bell","icon_color":"red"}`, `{"progress":"40%","color":"red"}`,
			`{"countdown":"2001-01-01T00:00:00Z","color":"red"}`, `{"countdown":"2400-01-01T00:00:00Z","color":"red"}`,
			`{"image":"` + b64(redImage("gif", 4, 4)) + `"}`,
		} {
			if name == topics.Notify { // Or a countdown would outlast it, which gets a warning.
				payload = `{"sticky":true,` + payload[1:]
			}
			cmd := load(t, name, payload, f)
			if card := cardOf(cmd); card.Blank() || !slices.Contains(render(card, f), red) || cmd.Warnings != nil {
				t.Errorf("%s %s shows nothing, or warns %q", name, payload, cmd.Warnings)
			}
		}
	}
	if cmd := load(t, topics.Text, `{"text":"","icon":""}`, f); !cardOf(cmd).Blank() || cmd.Warnings != nil {
		t.Errorf("an empty text is not blank, or warns %q", cmd.Warnings)
	}
	if got := cardOf(load(t, topics.Text, `{"countdown":1700000090}`, f)).CountdownEnd(); got.Sub(now) != 90*time.Second {
		t.Errorf("the countdown ends at %v", got)
	}
}

func TestWarnings(t *testing.T) {
	low, row := picture.Format{Width: 24, Height: 4}, picture.Format{Width: 28, Height: 1}
	for _, tt := range []struct {
		f          picture.Format
		keys, want string
	}{
		{panel, `"text":"Tiếng Việt שלום 你好 안녕 🔔👍🏽 łé"`, ""},
		{panel, `"text":"a مم"`, "this panel: م (U+0645)"},
		{panel, `"text":"🦩"`, "🦩 (U+1F9A9)"},
		{low, `"text":"你"`, "of 4 rows: 你 (U+4F60)"},
		{row, `"text":"a"`, "text cannot be read on a 28×1 panel"},
		{row, `"progress":5`, ""},
		{panel, `"icon":"mdi:no-such"`, `unknown icon "mdi:no-such"`},
	} {
		for name, payload := range map[topics.Command]string{
			topics.Text: "{" + tt.keys + "}", topics.Notify: "{" + tt.keys + "}", topics.Draw: "[{" + tt.keys + "},{" + tt.keys + "}]",
		} {
			got := load(t, name, payload, tt.f).Warnings
			if len(got) != min(len(tt.want), 1) || !strings.Contains(strings.Join(got, ""), tt.want) {
				t.Errorf("%s %s: got %q, want %q", name, payload, got, tt.want)
			}
		}
	}
	for payload, want := range map[string]string{
		`{"icon":"bell"}`:   "cannot be made out on a 24×4 panel",
		`{"countdown":300}`: "not a number of seconds",
		`{"icon":"bell","image":"` + b64(redImage("gif", 4, 4)) + `"}`: "the image takes its place",
	} {
		if got := load(t, topics.Text, payload, low).Warnings; len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%s: got %q, want %q", payload, got, want)
		}
	}
	plain, unknown := load(t, topics.Text, "21°", panel), load(t, topics.Text, `{"text":"21°","icon":"no-such"}`, panel)
	if !slices.Equal(render(cardOf(plain), panel), render(cardOf(unknown), panel)) {
		t.Error("an unknown icon changes the text")
	}
}

func TestTheLimitCountsWhatAReaderDoes(t *testing.T) {
	load(t, topics.Text, strings.Repeat("👨‍👩‍👧", maxTextLength), panel)
	for _, payload := range []string{strings.Repeat("👍🏽", maxTextLength+1), "a" + strings.Repeat("\u0301", maxTextRunes)} {
		if _, err := parse(topics.Text, payload); err == nil || !strings.Contains(err.Error(), "the limit is 1000") {
			t.Errorf("%.8s: got %v", payload, err)
		}
	}
}

func TestDrawAnIcon(t *testing.T) {
	icons := picture.Icons{"mine": picture.Icons{}.Find("stop")} // A full square.
	for payload, want := range map[string]int{
		`[{"icon":"mine"}]`: 12 * 12, `[{"icon":"mine","x":8,"y":1}]`: 8 * 8, `[{"icon":"mine","x":14}]`: 2 * 7, `[{"icon":"mine","size":5}]`: 5 * 5,
	} {
		cmd, err := Panel{Format: panel, Icons: icons}.Parse(Source{Name: topics.Draw, Payload: []byte(payload)}, now)
		if err != nil {
			t.Fatal(err)
		}
		c := picture.NewCanvas(panel)
		c.Draw(cmd.Action.(*Draw).Ops)
		if lit := len(slices.DeleteFunc(c.Pix, func(p picture.Pixel) bool { return p == picture.Pixel{} })); lit != want {
			t.Errorf("%s lights %d pixels, want %d", payload, lit, want)
		}
	}
}

func BenchmarkDrawing(b *testing.B) {
	for name, payload := range map[string]string{
		"reading": `[{"text":"21.5°"},{"icon":"thermometer"}]`,
		"icons":   list(`{"icon":"pipe-valve"}`, maxOps),
		"labels":  list(`{"x":-1e6,"text":"`+strings.Repeat("a", maxTextLength)+`"}`, maxOps),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				cmd, err := parse(topics.Draw, payload)
				if err != nil {
					b.Fatal(err)
				}
				picture.NewCanvas(panel).Draw(cmd.Action.(*Draw).Ops)
			}
		})
	}
}
