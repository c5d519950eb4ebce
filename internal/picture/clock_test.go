package picture

import (
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture/icon"
)

// presetShapes are those of the boards that have room for digits, and of an IS31FL3733.
var presetShapes = []Format{
	{17, 7, false}, {11, 7, false}, {15, 7, false}, {16, 8, false}, {16, 9, false}, {13, 9, true}, {5, 5, true}, {16, 12, false},
}

// countColons returns how many columns have only two dots, with one row between
// them, and an empty column on each side.
func countColons(c *Canvas) int {
	columns := make([]uint64, c.Width+2)
	for i, p := range c.Pix {
		if p != (Pixel{}) {
			columns[1+i%c.Width] |= 1 << (i / c.Width)
		}
	}
	colons := 0
	for x := 1; x <= c.Width; x++ {
		lowestDot := columns[x] & -columns[x]
		if columns[x] != 0 && columns[x] == 0b101*lowestDot && columns[x-1] == 0 && columns[x+1] == 0 {
			colons++
		}
	}
	return colons
}

func TestACountdownThatStandsHasItsColons(t *testing.T) {
	readings := map[time.Duration]int{
		9*time.Minute + 59*time.Second: 1, 12*time.Minute + 33*time.Second: 1, 25 * time.Minute: 1, 48 * time.Minute: 1,
		time.Hour: 2, 12 * time.Hour: 2, 23 * time.Hour: 2,
	}
	for left, want := range readings {
		card := NewCard(CardSpec{Style: inkStyle, Countdown: epoch.Add(left)})
		for width := 3; width <= 32; width++ {
			for height := 4; height <= 12; height++ {
				c, next := renderAt(card, Format{width, height, false}, 0)
				stands := next == time.Second
				enlarged := height >= 8 && width >= 24
				if stands && !enlarged && countColons(c) != want {
					t.Fatalf("%v on %d×%d is %s", left, width, height, art(c))
				}
			}
		}
	}
}

func TestEveryReadingOfAnHourStandsOn16Columns(t *testing.T) {
	card := NewCard(CardSpec{Style: inkStyle, Countdown: epoch.Add(time.Hour - time.Second)})
	for _, height := range []int{4, 7, 9} {
		seen := map[string]bool{}
		for elapsed := time.Duration(0); elapsed < time.Hour-time.Second; elapsed += time.Second {
			c, next := renderAt(card, Format{16, height, false}, elapsed)
			if next != elapsed+time.Second || countColons(c) != 1 || seen[art(c)] {
				t.Fatalf("on %d rows after %v it scrolls, lacks its colon or repeats itself: %s", height, elapsed, art(c))
			}
			seen[art(c)] = true
		}
	}
}

func TestNarrowTens(t *testing.T) {
	for _, tt := range []struct {
		left  time.Duration
		width int
		want  string
	}{
		{753 * time.Second, 16, ".#.###...###.### ##...#.#...#...# .#.###....##..## .#.#...#...#...# .#.###...###.###"},
		{753 * time.Second, 15, "#.###...###.### #...#.#...#...# #.###....##..## #.#...#...#...# #.###...###.###"},
		{25 * time.Minute, 16, "##.###...###.### .#.#...#.#.#.#.# ##.###...#.#.#.# #....#.#.#.#.#.# ##.###...###.###"},
	} {
		// A named font keeps a smaller one from being picked.
		style := Style{Ink: fullInk, Font: face("4x5")}
		c, _ := renderAt(NewCard(CardSpec{Style: style, Countdown: epoch.Add(tt.left)}), Format{tt.width, 5, false}, 0)
		wantArt(t, c, tt.want)
	}
}

// clockFrames returns the pictures of the clock's first four seconds at a time of day.
func clockFrames(f Format, twelveHours bool, hour, minute int) string {
	at := time.Date(2026, 1, 1, hour, minute, 0, 0, time.Local)
	c := NewCanvas(f)
	c.TwelveHourClock = twelveHours
	var frames []string
	for now := at; now.Before(at.Add(4 * time.Second)); {
		now = clock(c, at, now)
		frames = append(frames, art(c))
	}
	return strings.Join(frames, "\n")
}

func TestEveryMinuteHasAClockOfItsOwn(t *testing.T) {
	for _, f := range presetShapes {
		for hours, twelveHours := range map[int]bool{24: false, 12: true} {
			seen := map[string]bool{}
			for minute := range 24 * 60 {
				seen[clockFrames(f, twelveHours, minute/60, minute%60)] = true
			}
			if len(seen) != hours*60 {
				t.Errorf("a clock of %d hours on %v has %d different minutes", hours, f, len(seen))
			}
		}
	}
}

func TestAClockInOneLineHasItsColon(t *testing.T) {
	for _, f := range []Format{{16, 4, false}, {16, 8, false}, {16, 9, false}, {17, 7, false}, {20, 8, false}, {15, 7, false}} {
		for hour := range 24 {
			c := NewCanvas(f)
			c.TwelveHourClock = f.Width == 15
			clock(c, epoch, time.Date(2026, 1, 1, hour, 25, 0, 0, time.Local))
			if countColons(c) != 1 {
				t.Errorf("%d:25 on %v is %s", hour, f, art(c))
			}
		}
	}
}

func TestTwelveHourClock(t *testing.T) {
	f := Format{17, 5, false}
	if got, want := clockFrames(f, true, 21, 48), "..###...#.#.###.. ..#.#.#.#.#.#.#.. ..###...###.###.. ....#.#...#.#.#.. ..##......#.###.."; got != want {
		t.Errorf("21:48 is %s", got)
	}
	for _, hour := range []int{0, 12} {
		if clockFrames(f, true, hour, 5) != clockFrames(f, false, 12, 5) {
			t.Errorf("%d:05 does not show as 12:05", hour)
		}
	}
}

func TestPastHoursOfTheBarAreBrightEnoughForTheNight(t *testing.T) {
	c, _ := renderAt(effect(clock), Format{28, 1, true}, 0)
	if slices.ContainsFunc(c.Pix[:21], func(p Pixel) bool { return p.Ink < Level(icon.HalfTone).Ink }) {
		t.Errorf("21 hours are %v", c.Pix)
	}
}
