package command

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture"
	"ledagent/internal/sys/timezone"
	"ledagent/topics"
)

// checkWarning loads a payload, and checks that it has one warning with all the parts, or none if there are none.
func checkWarning(t *testing.T, name topics.Command, payload string, parts ...string) Command {
	t.Helper()
	cmd := load(t, name, payload, panel)
	lacks := func(part string) bool { return !strings.Contains(strings.Join(cmd.Warnings, ""), part) }
	if len(cmd.Warnings) != min(len(parts), 1) || slices.ContainsFunc(parts, lacks) {
		t.Errorf("%s %.80s: got the warnings %q, want one with %q", name, payload, cmd.Warnings, parts)
	}
	return cmd
}

func TestSetWarnsOfTheKeysThatItIgnores(t *testing.T) {
	for payload, want := range map[string][]string{
		`{"on":false}`:                          {`"on"`, "state"},
		`{"state":"ON","bri":1,"colour":"red"}`: {`"bri", "colour"`},
		`{"color":{"r":1,"green":2}}`:           {"color", `"green"`},
		`{"brightness":5,"brightness_step":1}`:  {"brightness_step", "beside"},
		`{"brightness_step":"more"}`:            {"brightness_step", `"more"`},

		// Home Assistant sends these to lights.
		`{"state":"ON","color_temp":300,"white":9,"white_value":9,"color_mode":"rgb"}`: nil,
		`{"color":{"r":1,"g":2,"b":3,"c":4,"w":5,"x":0.1,"y":0.2,"h":1,"s":2}}`:        nil,
		`{"id":1,"at":1,"ttl":1,"flash":1,"transition":1,"effect":"off"}`:              nil,
	} {
		checkWarning(t, topics.Light, payload, want...)
	}
}

func TestAProgressThatIsNoNumberIsLeftOut(t *testing.T) {
	want := render(cardOf(load(t, topics.Text, "21°", panel)), panel)
	for _, value := range []string{`"unknown"`, `"unavailable"`, `""`, `"NaN"`, `true`, `[1]`} {
		for _, name := range []topics.Command{topics.Text, topics.Notify} {
			cmd := checkWarning(t, name, `{"text":"21°","progress":`+value+`}`, "progress", "left out")
			if !slices.Equal(render(cardOf(cmd), panel), want) {
				t.Errorf("%s with the progress %s does not show only its text", name, value)
			}
		}
		checkWarning(t, topics.Page, `{"progress":`+value+`}`, "progress", "left out")

		canvas := picture.NewCanvas(panel)
		drawing := checkWarning(t, topics.Draw, `[{"pixel":[0,11]},{"progress":`+value+`,"region":[0,11,16,1]}]`, "progress", "left out")
		canvas.Draw(drawing.Action.(*Draw).Ops)
		if lit := slices.DeleteFunc(canvas.Pix, func(p picture.Pixel) bool { return p == picture.Pixel{} }); len(lit) != 1 {
			t.Errorf("a drawing with the progress %s has %d pixels", value, len(lit))
		}
	}
}

func TestACountdownOfASensorWithNoValueIsLeftOut(t *testing.T) {
	for _, value := range []string{"unknown", "unavailable", "None", ""} {
		cmd := checkWarning(t, topics.Text, `{"text":"Tea","countdown":"`+value+`"}`, "countdown", "left out")
		if card := cardOf(cmd); card.Text() != "Tea" || !card.CountdownEnd().IsZero() {
			t.Errorf("%q: got %q and %v", value, card.Text(), card.CountdownEnd())
		}
	}
	if _, err := parse(topics.Text, `{"countdown":"24.12.2026"}`); err == nil || !strings.Contains(err.Error(), "countdown: expected a time") {
		t.Errorf("a misspelled date gives %v", err)
	}
}

func TestACountdownToADate(t *testing.T) {
	for value, want := range map[string]time.Time{
		"2026-12-24":             time.Date(2026, 12, 24, 0, 0, 0, 0, timezone.Local()),
		"2026-12-24 18:00":       time.Date(2026, 12, 24, 18, 0, 0, 0, timezone.Local()),
		"2026-12-24T18:00":       time.Date(2026, 12, 24, 18, 0, 0, 0, timezone.Local()),
		"2026-12-24 18:00+01:00": time.Date(2026, 12, 24, 17, 0, 0, 0, time.UTC),
	} {
		if got := cardOf(checkWarning(t, topics.Text, `{"countdown":"`+value+`"}`)).CountdownEnd(); !got.Equal(want) {
			t.Errorf("%s: it ends at %v, want %v", value, got, want)
		}
	}
}

func TestANotificationWarnsIfItEndsBeforeItsCountdown(t *testing.T) {
	warning := []string{"duration", "sticky"}
	for keys, want := range map[string][]string{
		`"name":"tea"`:                                  append([]string{"after 5 s"}, warning...),
		`"duration":29`:                                 warning,
		`"duration":30`:                                 nil,
		`"sticky":true`:                                 nil,
		`"dismiss":true`:                                nil,
		fmt.Sprintf(`"at":%d`, now.Unix()+25):           nil,
		`"text":"The tea is ready in","speed":1`:        nil, // Its scroll takes longer.
		`"repeat":400,"image":"` + b64(blinker()) + `"`: nil, // So do the plays of its image.
	} {
		checkWarning(t, topics.Notify, fmt.Sprintf(`{"countdown":%d,%s}`, now.Unix()+30, keys), want...)
	}
	checkWarning(t, topics.Notify, fmt.Sprintf(`{"countdown":%d}`, now.Unix()-30))
	checkWarning(t, topics.Notify, `{"countdown":"9999-01-01"}`, warning...)
}
