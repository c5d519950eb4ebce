package scene_test

import (
	"fmt"
	"strings"
	"testing"

	"ledagent/internal/command"
	"ledagent/topics"
)

func page(name, keys string) string {
	return fmt.Sprintf(`page/%s {"text":%q,"duration":2%s}`, name, strings.ToUpper(name), keys)
}

func TestPagesTakeTurnsInTheirOrder(t *testing.T) {
	s := newStage(t).do(page("b", ""), page("c", `,"order":-1`), page("a", ""))
	equal(t, s.Pages(), topics.PageList{Pages: []string{"c", "a", "b"}})
	equal(t, s.watch(7), "BBCCAAB")
	s.restart()
	equal(t, s.watch(5), "CCAAB")
	equal(t, s.do(`page/b {"text":"D","duration":2}`).watch(2), "DC") // an update keeps its turn
	equal(t, s.do("page/c").watch(5), "AADDA")
	equal(t, newStage(t).do("page/a A", "page/b B").watch(8), "AAAAAAAB")
}

func TestPagesCanBeSteered(t *testing.T) {
	s := newStage(t)
	s.refuses("pages next", "no pages")
	s.do(page("a", ""), page("b", ""), page("c", ""))
	equal(t, s.do("pages next").watch(3), "BBC")
	equal(t, s.do("pages previous", "pages pause").watch(3), "BBB")
	s.do(`pages {"show":"a"}`, "pages previous").restart()
	equal(t, s.watch(3), "CCC")
	equal(t, s.do("pages resume").watch(3), "AAB")
	s.refuses(`pages {"show":"z"}`, "there are a, b, c")
	equal(t, s.do("pages clear").watch(1), "d")
}

func TestRemovingAnotherPageLeavesTheOneThatIsUp(t *testing.T) {
	for _, gone := range []string{"page/a", "page/c"} {
		s := newStage(t).do(page("a", ""), page("b", ""), page("c", ""), "pages next", "pages pause")
		equal(t, s.do(gone).watch(3), "BBB")
	}
}

func TestATurnGoesOnAfterItWasCovered(t *testing.T) {
	// Each of these hides the pages for 3 s.
	for name, hide := range map[string]func(*stage){
		"a notification": func(s *stage) { s.do(`notify {"text":"F","duration":3}`).wait(3) },
		"content":        func(s *stage) { s.do(`text {"text":"F","ttl":3}`).wait(3) },
		"an update":      func(s *stage) { s.do(`notify {"text":"F","duration":3}`).wait(2.5); s.do(page("a", "")).wait(0.5) },
		"off":            func(s *stage) { s.do("light OFF").wait(3); s.do("light ON") },
		"a stream": func(s *stage) {
			for _, seconds := range []float64{0.5, 2.5} {
				s.ShowStream(s.tick, make([]byte, 192))
				s.render(s.tick.Now)
				s.wait(seconds)
			}
		},
	} {
		s := newStage(t).do(page("a", ""), page("b", ""))
		s.wait(1)
		hide(s)
		if seen := s.watch(4); seen != "ABBA" {
			t.Errorf("after %s: %s", name, seen)
		}
	}
}

func TestFrequentNotificationsLetEveryPageShow(t *testing.T) {
	for _, first := range []string{"page/a A", "page/a This text scrolls for longer than the time between notifications"} {
		s := newStage(t).do(first, "page/b B")
		var seen string
		for range 40 {
			seen += s.do("notify F").watch(6)
		}
		if !strings.Contains(seen, "B") {
			t.Errorf("after %q the second page never shows", first)
		}
	}
}

func TestClearEndsAPause(t *testing.T) {
	s := newStage(t).do(page("a", ""), "pages pause", "pages clear")
	equal(t, s.Pages().Paused, false)
	equal(t, s.do(page("a", ""), page("b", "")).watch(3), "AAB")
}

func TestAPageExpiresUnlessItIsSentAgain(t *testing.T) {
	s := newStage(t).do(page("a", `,"ttl":3`), page("b", `,"ttl":3`))
	s.wait(2)
	s.do(page("a", `,"ttl":3`)).restart()
	s.wait(2)
	equal(t, s.Pages().Pages, []string{"a"})
	s.wait(1)
	equal(t, len(s.Pages().Pages), 0)
}

func TestAScrollIsFinishedButKeepsNoTurnForEver(t *testing.T) {
	const long = `page/a {"text":"%s is a long reading","duration":1,"speed":10}`
	turnOf := func(update func(n int) string) (seconds int) {
		s := newStage(t).do(fmt.Sprintf(long, "0"), page("b", ""))
		for ; s.watch(1) != "B" && seconds < 100; seconds++ {
			if update != nil {
				s.do(fmt.Sprintf(long, update(seconds)))
			}
		}
		return seconds
	}
	alone := turnOf(nil)
	if alone < 9 {
		t.Errorf("the turn took %d s", alone)
	}
	equal(t, turnOf(func(n int) string { return fmt.Sprint(2 + n%2) }), alone)
	equal(t, turnOf(func(n int) string { return string(rune('a' + n%2)) }), alone)
}

func TestAPageWarnsOfAStyleThatItHasNoTextFor(t *testing.T) {
	for payload, want := range map[string][]string{
		`{"effect":"clock","color":"red"}`:    {`"color" is left out, since only a page with a text has one`},
		`{"ops":[{"text":"A"}],"font":"4x6"}`: {`"font" is left out, since only a page with a text has one`},
		`{"text":"A","color":"red"}`:          nil,
	} {
		c, err := revive(command.Source{Name: topics.Page, Page: "a", Payload: []byte(payload)}, epoch)
		equal(t, err, nil)
		equal(t, c.Warnings, want)
	}
}

func TestBadPagesLeaveTheOthers(t *testing.T) {
	s := newStage(t)
	for i := range 32 {
		s.do(fmt.Sprintf(`page/p%d {"text":"A"%*s}`, i, 120_000, ""))
	}
	for line, cause := range map[string]string{
		"page/more B": "32 pages", fmt.Sprintf(`page/p0 {"text":"B"%*s}`, 500_000, ""): "4 MiB",
		"page/Power B": "name", "page B": "page/power/set", `page/p0 {"text":"B","effect":"clock"}`: "only one of",
		`page/p0 {"duration":3}`: "needs", `page/p0 {"txt":"B"}`: "txt", `page/p0 {"effect":"pages"}`: "clock", "pages stop": "pause",
	} {
		s.refuses(line, cause)
	}
	equal(t, s.sees(), "A")
	equal(t, len(s.do("page/p0 B").Pages().Pages), 32)
}
