package picture

import (
	"strings"
	"sync"
	"testing"
	"time"

	"ledagent/internal/sys/timezone"
)

func timePattern(pattern string) *TimePattern { return must(ParseTimePattern(pattern)) }

// useZone sets the local time zone until the test ends.
func useZone(t *testing.T, name string) {
	t.Helper()
	t.Cleanup(func() { _ = timezone.SetLocal() }) // It runs after TZ is restored.
	t.Setenv("TZ", name)
	if err := timezone.SetLocal(); err != nil {
		t.Fatal(err)
	}
}

func TestTimePatterns(t *testing.T) {
	useZone(t, "Asia/Tokyo")
	at := time.Date(2026, time.March, 4, 16, 7, 9, 0, time.UTC)
	for pattern, want := range map[string]string{
		"%H %-H %I %-I %M %S %p %P": "01 1 01 1 07 09 AM am",
		"%d %-d %m %-m %y %Y":       "05 5 03 3 26 2026",
		"%a %b %A %B":               "Thu Mar Thursday March",
		"Mon 2 Jan %-d, 100%%":      "Mon 2 Jan 5, 100%",
		"%-m月%-d日":                  "3月5日",
	} {
		if got := timePattern(pattern).format(at); got != want {
			t.Errorf("%s gives %q, want %q", pattern, got, want)
		}
	}
	for pattern, want := range map[string]string{
		"%H:%Q": `"%Q" is not known`, "%H %": `"%" is not known`, "%-é": `"%-é" is not known`, "%f": `"%f" is not known`,
		"HH:mm": `"HH:mm" shows no time`, "5%%": "shows no time",
	} {
		if _, err := ParseTimePattern(pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives the error %v, want %s", pattern, err, want)
		}
	}
}

func TestATimeNeedsOneFrameForEachChange(t *testing.T) {
	for _, tt := range []struct {
		zone, pattern string
		span          time.Duration
		changes       int
	}{
		{"UTC", "%H:%M:%S", time.Minute, 60},
		{"UTC", "%-I:%M", time.Hour, 60},
		{"Asia/Kathmandu", "%H", 24 * time.Hour, 24},
		{"Asia/Kolkata", "%p", 48 * time.Hour, 4},
		{"Europe/Berlin", "%a %-d", 72 * time.Hour, 3},
		{"Europe/Berlin", "%H", 48 * time.Hour, 47}, // The hour after 2:00 comes twice.
	} {
		t.Run(tt.zone+tt.pattern, func(t *testing.T) {
			useZone(t, tt.zone)
			start := time.Date(2026, time.October, 24, 9, 20, 30, 500, time.UTC)
			card := NewCard(CardSpec{Style: inkStyle, Time: timePattern(tt.pattern), Made: start})
			c := NewCanvas(Format{40, 7, false})
			changes := 0
			for next := card.Render(c, start, start); next.Before(start.Add(tt.span)); changes++ {
				before := art(c)
				card.Render(c, start, next.Add(-time.Nanosecond))
				if art(c) != before {
					t.Fatalf("it changes before %v", next)
				}
				at := next
				next = card.Render(c, start, at)
				if art(c) == before {
					t.Fatalf("nothing changes at %v", at)
				}
			}
			if changes != tt.changes {
				t.Errorf("it changes %d times, want %d", changes, tt.changes)
			}
		})
	}
}

func TestTheTimeFollowsTheText(t *testing.T) {
	f := Format{64, 7, false}
	card := NewCard(CardSpec{Text: "It is", Style: inkStyle, Time: timePattern("%a %H:%M")})
	if got := artAt(card, f, 0); got != artAt(NewText("It is Wed 21:48", inkStyle), f, 0) {
		t.Errorf("it shows %s", got)
	}
}

func TestATimeStandsWithItsColonWhereTheClockWould(t *testing.T) {
	for pattern, f := range map[string]Format{"%H:%M": {16, 9, false}, "%-I:%M": {15, 7, false}} {
		card := NewCard(CardSpec{Style: inkStyle, Time: timePattern(pattern)})
		for at := time.Duration(0); at < 24*time.Hour; at += 7 * time.Minute {
			if c, next := renderAt(card, f, at); next != at+time.Minute || countColons(c) != 1 {
				t.Fatalf("%s at %v is %s until %v", pattern, epoch.Add(at), art(c), next)
			}
		}
	}
}

func TestAScrollingTimeDoesNotJump(t *testing.T) {
	card := NewCard(CardSpec{Text: "It is", Style: inkStyle, Time: timePattern("%-I:%M %p")})
	midnight := time.Date(2026, 1, 1, 0, 0, 0, 0, time.Local)
	widths := map[int]bool{}
	for at := time.Duration(0); at < 24*time.Hour; at += 11 * time.Minute {
		l := card.layout(phat, card.readingAt(midnight.Add(at)))
		widths[l.valueView().line.width] = true
	}
	if len(widths) != 1 {
		t.Errorf("over a day, its passes have the widths %v", widths)
	}
}

func TestPanelsMayShareATime(t *testing.T) {
	newCard := func() *Card { return NewCard(CardSpec{Style: inkStyle, Time: timePattern("%M:%S")}) }
	shared := newCard()
	var panels sync.WaitGroup
	for panel := range time.Duration(4) {
		panels.Go(func() {
			own := newCard()
			for second := range time.Duration(30) {
				at := (panel*7 + second) * time.Second
				if got := artAt(shared, phat, at); got != artAt(own, phat, at) {
					t.Errorf("after %v it shows %s", at, got)
				}
			}
		})
	}
	panels.Wait()
}
