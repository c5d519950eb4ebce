package scene_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"ledagent/topics"
)

func effect(name string) string { return fmt.Sprintf(`light {"effect":%q}`, name) }

const clearEntity = `text {"text":"","only_text":true}`

func TestTheStateTellsWhatIsSeen(t *testing.T) {
	for _, c := range []struct {
		commands []string
		seconds  float64
		// want is the picture, the effect and the text.
		want string
	}{
		{nil, 0, "lit solid"},
		{[]string{effect("off")}, 0, "lit solid"},
		{[]string{"text A"}, 0, "A off A"},
		{[]string{"text A", effect("plasma")}, 0, "other plasma"},
		{[]string{"text A", effect("rainbow"), effect("plasma"), effect("off")}, 0, "A off A"},
		{[]string{"text A", effect("blank")}, 0, "dark blank"},
		{[]string{effect("blank"), "text A"}, 0, "A off A"},
		{[]string{effect("blank"), "notify A"}, 0, "A blank"},
		{[]string{effect("plasma"), effect("off")}, 0, "lit solid"},
		{[]string{`text {"text":"A","ttl":2}`}, 2, "dark blank"},
		{[]string{`text {"text":"A","ttl":2}`, effect("solid")}, 2, "lit solid"},
		{[]string{"text A", `light {"effect":"plasma","ttl":2}`}, 2, "dark blank"},
		{[]string{"text A", effect("solid"), `text {"text":""}`}, 0, "dark blank"},
		{[]string{"text A", effect("solid"), clearEntity}, 0, "lit solid"},
		{[]string{"text A", clearEntity}, 0, "dark blank"},
		{[]string{`draw [{"pixel":[0,0]}]`, clearEntity}, 0, "lit off"},
		{[]string{"text A", effect("pages")}, 0, "dark blank"},

		{[]string{"text A", effect("plasma"), "page/b B"}, 0, "B pages"},
		{[]string{"page/b B", "text A", "page/c C", "page/b D"}, 0, "A off A"},
		{[]string{"page/b B", `text {"text":"A","ttl":2}`}, 2, "B pages"},
		{[]string{"page/b B", "text A", clearEntity}, 0, "B pages"},
		{[]string{"page/b B", effect("plasma"), effect("off")}, 0, "B pages"},
		{[]string{"page/b B", "text A", effect("plasma"), effect("pages")}, 0, "B pages"},
		{[]string{"page/b B", effect("blank"), "page/b C"}, 0, "dark blank"},
		{[]string{"page/b B", "page/b"}, 0, "dark blank"},
		{[]string{`page/b {"text":"B","ttl":2}`}, 2, "dark blank"},
		{[]string{`page/b {"effect":"solid"}`}, 0, "lit pages"},
		{[]string{`page/b {"ops":[{"rect":[0,0,16,12],"fill":true}]}`}, 0, "lit pages"},
	} {
		for _, restart := range []bool{false, true} {
			s := newStage(t).do(c.commands...)
			if restart && !slices.Contains(c.commands, "notify A") {
				s.restart()
			}
			s.wait(c.seconds)
			if got := strings.TrimSpace(fmt.Sprint(s.sees(), " ", s.State().Effect, " ", s.State().Text)); got != c.want {
				t.Errorf("%q, restart %v: %q, want %q", c.commands, restart, got, c.want)
			}
		}
	}
}

func TestCoveredContentOutlastsARestart(t *testing.T) {
	s := newStage(t).do("text A", effect("plasma"))
	s.restart()
	equal(t, s.do(effect("off")).sees(), "A")
}

func TestANewReadingKeepsTheScrollsPlace(t *testing.T) {
	for _, form := range []string{
		"text The living room is at %d degrees", "page/a The living room is at %d degrees",
		`notify {"name":"n","sticky":true,"text":"The living room is at %d degrees"}`,
	} {
		updated, steady := newStage(t).do(fmt.Sprintf(form, 20)), newStage(t).do(fmt.Sprintf(form, 28))
		for _, reading := range []int{22, 23, 28} {
			updated.wait(2.01)
			steady.wait(2.01)
			updated.do(fmt.Sprintf(form, reading))
		}
		equal(t, updated.picture.Levels, steady.picture.Levels)
	}
}

func TestAStreamPassesOverTheContent(t *testing.T) {
	s := newStage(t).do("text A")
	s.ShowStream(s.tick, slices.Repeat([]byte{255}, 3*192))
	s.render(s.tick.Now)
	equal(t, s.do(`notify {"text":"B","duration":1}`).watch(4), "BlAA")
	equal(t, s.State().Text, "A")

	s.do("light OFF").ShowStream(s.tick, slices.Repeat([]byte{255}, 3*192))
	s.render(s.tick.Now)
	equal(t, s.picture.On, false)
}

func TestACountdownToTheEndOfTimeCanBeSaved(t *testing.T) {
	s := newStage(t).do(`page/a {"countdown":"9999-12-31T23:59:59-05:00"}`, `text {"text":"A","countdown":9e14}`)
	s.restart()
	equal(t, s.State().Text, "A")
}

func TestACountdownIsAnnouncedOnce(t *testing.T) {
	end := epoch.Unix() + 5
	s := newStage(t).do(fmt.Sprintf(`page/tea {"countdown":%d}`, end), fmt.Sprintf(`text {"countdown":%d}`, end+5))
	s.wait(4.9)
	s.restart()
	equal(t, len(s.TakeEvents()), 0)
	s.wait(0.1)
	equal(t, s.TakeEvents(), []topics.Event{{Type: topics.EventCountdownFinished, Name: "tea"}})
	s.wait(5)
	equal(t, s.TakeEvents(), []topics.Event{{Type: topics.EventCountdownFinished}})
	s.do(fmt.Sprintf(`page/tea {"countdown":%d}`, end)).restart()
	s.wait(5)
	equal(t, len(s.TakeEvents()), 0)
}

func TestWhatCannotBeSeenIsPending(t *testing.T) {
	const drawing = `draw [{"pixel":[0,0]}]`
	for _, c := range []struct {
		before  []string
		command string
		want    bool
	}{
		{nil, "text A", false},
		{[]string{effect("plasma")}, drawing, false},
		{[]string{"notify B"}, "text A", false},
		{[]string{"light OFF"}, "text A", true},
		{[]string{"light OFF"}, drawing, true},
		{[]string{"light OFF"}, "frame " + strings.Repeat("x", 192), true},
		{[]string{"light OFF"}, `text {"text":""}`, false},

		{[]string{effect("plasma")}, "page/a A", false},
		{[]string{"page/a A"}, "page/b B", false},
		{[]string{"page/a A", "notify B"}, "page/a C", false},
		{[]string{"light OFF"}, "page/a A", true},
		{[]string{"page/a A", effect("plasma")}, "page/a B", true},
		{[]string{"page/a A", "text C"}, "page/b B", true},
		{[]string{"page/a A", "text C"}, "page/a", false},
		{[]string{"page/a A", "text C"}, "pages next", true},
		{[]string{"page/a A", "light OFF"}, "pages next", true},
		{[]string{"page/a A", "light OFF"}, "pages pause", false},
	} {
		s := newStage(t).do(c.before...)
		if pending, err := s.Apply(s.tick, s.parse(c.command)); pending != c.want || err != nil {
			t.Errorf("%.30q after %q: pending is %v, %v", c.command, c.before, pending, err)
		}
	}
}

func TestContentThatAnEffectHasOvertakenIsPending(t *testing.T) {
	s := newStage(t).do(effect("plasma"))
	c := s.parse("text A")
	c.Overtaken = true
	pending, err := s.Apply(s.tick, c)
	equal(t, err, nil)
	equal(t, pending, true)
}
