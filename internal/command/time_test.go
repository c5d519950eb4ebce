package command

import (
	"strings"
	"testing"

	"ledagent/internal/picture"
	"ledagent/topics"
)

func TestLabelAndTime(t *testing.T) {
	f := picture.Format{Width: 16, Height: 12}
	for _, name := range []topics.Command{topics.Text, topics.Notify} {
		for _, payload := range []string{
			`{"time":"%-I:%M"}`, `{"label":"Bed","text":21}`, `{"label":2,"time":"%a"}`, `{"text":"a","label":"","time":""}`,
			`{"time":"","countdown":1700000001}`,
		} {
			if cmd := load(t, name, payload, f); cardOf(cmd).Blank() || cmd.Warnings != nil {
				t.Errorf("%s %s shows nothing, or warns %q", name, payload, cmd.Warnings)
			}
		}
	}
	if !cardOf(load(t, topics.Text, `{"label":"Bed","text":""}`, f)).Blank() {
		t.Error("a label keeps an empty text from clearing the panel")
	}
	for _, payload := range []string{`{"label":"م","text":"1"}`, `{"time":"%H م"}`} {
		if got := strings.Join(load(t, topics.Text, payload, f).Warnings, ""); !strings.Contains(got, "U+0645") {
			t.Errorf("%s warns %q", payload, got)
		}
	}
}
