package picture

import (
	"image"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture/icon"
)

var (
	phat      = Format{17, 7, true}
	inkStyle  = Style{Ink: fullInk, Speed: 10}
	redSquare = newIcon([]*animation{{frames: []*Canvas{{Format: Format{7, 7, true}, Pix: slices.Repeat([]Pixel{red}, 49)}}}}, 7)
)

// artAt spells what a content shows some time after its start.
func artAt(content Content, f Format, after time.Duration) string {
	c, _ := renderAt(content, f, after)
	return art(c)
}

// layoutOf returns the layout that a card has at its start.
func layoutOf(c *Card, f Format) *cardLayout {
	l := c.layout(f, c.readingAt(epoch))
	return &l
}

func valueViewOf(c *Card, f Format) *view { return layoutOf(c, f).valueView() }

func TestIconStandsBesideOrTakesTurns(t *testing.T) {
	card := func(text string) *Card { return NewCard(CardSpec{Text: text, Style: inkStyle, Icon: redSquare}) }
	square := func(row string) string { return strings.TrimSpace(strings.Repeat(row+" ", 7)) }

	c, next := renderAt(card("7"), phat, 0)
	wantArt(t, c, "..RRRRRRR..###... ..RRRRRRR....#... ..RRRRRRR....#... ..RRRRRRR...#.... ..RRRRRRR...#.... ..RRRRRRR...#.... ..RRRRRRR........")
	if next != 0 {
		t.Errorf("it changes at %v", next)
	}
	c, _ = renderAt(card(""), phat, 0)
	wantArt(t, c, square(".....RRRRRRR....."))

	// The text fits only alone.
	turns := card("21.5°")
	c, next = renderAt(turns, phat, 0)
	if art(c) != square(".....RRRRRRR.....") || next != introTurn {
		t.Errorf("the icon's turn is %s until %v", art(c), next)
	}
	c, next = renderAt(turns, phat, introTurn)
	if art(c) != artAt(NewText("21.5°", inkStyle), phat, 0) || next != introTurn+valueTurn {
		t.Errorf("the text's turn is %s until %v", art(c), next)
	}
	for least, want := range map[time.Duration]time.Duration{0: 4, 1: 4, 5: 5, 7: 7, 8: 11} {
		if got := turns.Length(phat, epoch, least*time.Second); got != want*time.Second {
			t.Errorf("at least %d s becomes %v", least, got)
		}
	}

	// The text scrolls in any case: behind the icon, or with room beside it.
	const long = "Somebody is at the door"
	if got := artAt(card(long), phat, 0); got != square("..........RRRRRRR") {
		t.Errorf("the scroll starts with %s", got)
	}
	if got := artAt(card(long), Format{32, 7, true}, 3*time.Second); strings.Count(" "+got, " RRRRRRR.") != 7 || !strings.Contains(got, "#") {
		t.Errorf("beside a scroll it is %s", got)
	}
	if low := (Format{24, 6, true}); artAt(card("7"), low, 0) != artAt(NewText("7", inkStyle), low, 0) {
		t.Error("the icon shows under 7 rows")
	}
}

func TestAnIconNeverMakesATextScroll(t *testing.T) {
	bell := Icons{}.Find("bell")
	for _, text := range []string{"7", "49%", "21.5°", "3.2 kW"} {
		plain, card := NewText(text, inkStyle), NewCard(CardSpec{Text: text, Style: inkStyle, Icon: bell})
		for i := range 48 * 24 {
			f := Format{Width: 1 + i%48, Height: 1 + i/48}
			alone, with := valueViewOf(plain, f), valueViewOf(card, f)
			showsIcon := layoutOf(card, f).views[0].art.animation != nil
			if alone.line.scrolls() != with.line.scrolls() || f.Width >= 7 && showsIcon != (f.Height >= 7) {
				t.Fatalf("%q on %v: scrolls %v, icon %v", text, f, with.line.scrolls(), with.artBox)
			}
		}
	}
}

func TestIconColour(t *testing.T) {
	spec := CardSpec{Text: "1", Style: Style{Ink: green}, Icon: Icons{}.Find(" MDI:Home ")}
	if got := artAt(NewCard(spec), phat, 0); strings.Trim(got, ".G ") != "" {
		t.Errorf("the icon is not in the text's colour: %s", got)
	}
	spec.IconInk = &blue
	if got := artAt(NewCard(spec), phat, 0); !strings.Contains(got, "BBBBBBB") || !strings.Contains(got, "GGG") {
		t.Errorf("the icon is not in its own colour: %s", got)
	}
}

func TestProgress(t *testing.T) {
	for _, tt := range []struct {
		spec CardSpec
		f    Format
		want string
	}{
		{CardSpec{Progress: new(50.0)}, Format{6, 2, false}, "...... ###..."},
		{CardSpec{Text: "L", Progress: new(150.0)}, Format{5, 5, false}, ".#... .#... .#... .###. #####"},
		{CardSpec{Text: "L", Progress: new(100.0)}, Format{5, 4, false}, ".#... .#... .#... +###+"},
		// One row has only a bar.
		{CardSpec{Text: "Wash", Progress: new(25.0)}, Format{8, 1, false}, "##......"},
		{CardSpec{Text: "50 %"}, Format{8, 1, false}, "####...."},
		{CardSpec{Text: "Door"}, Format{8, 1, false}, "########"},
		{CardSpec{Countdown: epoch.Add(4 * time.Second)}, Format{8, 1, false}, "######.."},
		{CardSpec{}, Format{8, 1, false}, "........"},
	} {
		tt.spec.Style = inkStyle
		c, _ := renderAt(NewCard(tt.spec), tt.f, time.Second)
		wantArt(t, c, tt.want)
	}
}

func TestProgressBehindAnIconStaysLitAtNight(t *testing.T) {
	c, _ := renderAt(NewCard(CardSpec{Text: "7", Style: inkStyle, Icon: redSquare, Progress: new(100.0)}), phat, 0)
	if got := c.Pix[len(c.Pix)-1]; got != Level(icon.HalfTone) {
		t.Errorf("the bar ends with %v", got)
	}
}

func TestCountdownTicks(t *testing.T) {
	const day = 24 * time.Hour
	f, end := Format{64, 4, false}, 10*day+time.Second/2
	card := NewCard(CardSpec{Style: inkStyle, Countdown: epoch.Add(end)})
	for left, spelled := range map[time.Duration]string{
		2*day + 3*time.Hour: "2d 03:00:00", day - time.Second: "23:59:59", time.Hour: "1:00:00", time.Hour - time.Second: "59:59",
		599500 * time.Millisecond: "10:00", 9 * time.Second: "0:09", 1: "0:01", 0: "0:00", -day: "0:00",
	} {
		got, next := renderAt(card, f, end-left)
		want, _ := renderAt(NewText(spelled, inkStyle), f, 0)
		// Its digits are all one width, so compare the columns that have ink.
		if !slices.Equal(inkedColumns(got), inkedColumns(want)) || (next == 0) != (left <= 0) || next > end-left+time.Second && left > 0 {
			t.Errorf("with %v left it is not %s, or next changes at %v: %s", left, spelled, next, art(got))
		}
	}
	if !card.CountdownEnd().Equal(epoch.Add(end)) || !NewText("a", inkStyle).CountdownEnd().IsZero() {
		t.Errorf("it ends at %v", card.CountdownEnd())
	}
}

func inkedColumns(c *Canvas) (columns []int) {
	for x := range c.Width {
		column := 0
		for y := range c.Height {
			column = column<<1 | int(min(c.Pix[y*c.Width+x].Ink, 1))
		}
		if column != 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

func TestAShrinkingCountdownFinishesItsPass(t *testing.T) {
	// 10:00 has 17 columns and scrolls, with 7 + 17 steps in its first pass. 9:59 stands.
	f, card := Format{14, 4, false}, NewCard(CardSpec{Style: inkStyle, Countdown: epoch.Add(10 * time.Minute)})
	if got := card.Length(f, epoch, 1500*time.Millisecond); got != 2400*time.Millisecond {
		t.Errorf("the pass ends at %v", got)
	}
	if _, next := renderAt(card, f, 1500*time.Millisecond); next != 1600*time.Millisecond {
		t.Errorf("the scroll next moves at %v", next)
	}
	if _, next := renderAt(card, f, 2400*time.Millisecond); next != 3*time.Second {
		t.Errorf("once it stands it next changes at %v", next)
	}
	if got := card.Length(f, epoch.Add(time.Minute), time.Second); got != time.Second {
		t.Errorf("from a later start it needs %v", got)
	}
}

func TestAScrollKeepsItsPlace(t *testing.T) {
	for _, texts := range [][2]string{{"Power 9.5 kW", "Power 9.5 kW"}, {"Power 9.5 kW", "Power 10.2 kW"}, {"Power -1,024 kW", "Power 7 kW"}, {"חשמל 9.5", "חשמל 10.2"}} {
		old, fresh := NewText(texts[0], inkStyle), NewText(texts[1], inkStyle)
		for elapsed := time.Duration(0); elapsed < time.Minute; elapsed += 130 * time.Millisecond {
			now := epoch.Add(elapsed)
			start := fresh.Continue(old, phat, epoch, now)
			was, is := valueViewOf(old, phat).line, valueViewOf(fresh, phat).line
			oldX, oldNext := was.position(epoch, now)
			x, next := is.position(start, now)
			gone := oldX+is.width <= 0 // A shorter text would have left already.
			if is.rightToLeft {
				oldX, x, gone = oldX+was.width, x+is.width, false
			}
			if x != oldX && !gone || !next.Equal(oldNext) || start.After(now) || texts[0] == texts[1] && !start.Equal(epoch) {
				t.Fatalf("%q after %v: from column %d to %d, starting at %v", texts, elapsed, oldX, x, start.Sub(epoch))
			}
			end := fresh.Length(phat, start, now.Sub(start))
			if strings.Contains(artAt(fresh, phat, end), "#") {
				t.Fatalf("%q after %v: the pass is cut short", texts, elapsed)
			}
		}
	}

	now, reading := epoch.Add(3*time.Second), func(text string) *Card { return NewCard(CardSpec{Text: text, Icon: redSquare}) }
	for name, tt := range map[string]struct {
		old  Content
		card *Card
		want time.Time
	}{
		"other words":      {NewText("Power 9.5 kW", inkStyle), NewText("Solar 9.5 kW", inkStyle), now},
		"no text before":   {effect(solid), NewText("Power 9.5 kW", inkStyle), now},
		"starts to scroll": {NewText("9", inkStyle), NewText("1000000", inkStyle), now},
		"turns go on":      {reading("21.5°"), reading("21.6°"), epoch},
	} {
		if got := tt.card.Continue(tt.old, phat, epoch, now); !got.Equal(tt.want) {
			t.Errorf("%s: it starts at %v", name, got.Sub(epoch))
		}
	}
}

func TestHebrewScrollsFromItsRightEnd(t *testing.T) {
	text := NewText("שלום עולם", inkStyle)
	first, _ := renderAt(text, phat, 0)
	second, _ := renderAt(text, phat, 100*time.Millisecond)
	letter, _ := renderAt(NewText("ש", inkStyle), phat, 0)
	if !slices.Equal(first.Pix[2*17:][:16], second.Pix[2*17+1:][:16]) {
		t.Errorf("it does not move right: %s, then %s", art(first), art(second))
	}
	if seen, want := inkedColumns(first), inkedColumns(letter); !slices.Equal(seen[len(seen)-len(want):], want) {
		t.Errorf("it does not start with its first letter: %s", art(first))
	}
}

func TestAStripKeepsFewPixels(t *testing.T) {
	for frames, want := range map[int]int{250: 2000, 251: 16} {
		g := dotsOnAScreen(frames, 1) // However small a frame, the whole screen is kept of it.
		g.Config.Width = 2000
		file := encodeGIF(t, g)
		card := NewCard(CardSpec{})
		if err := card.SetImage(open(t, file), Format{16, 12, true}); err != nil || card.Pixels() != frames*want {
			t.Errorf("%d frames keep %d pixels, want %d each: %v", frames, card.Pixels(), want, err)
		}
	}
}

func stripes(width, height int) image.Image {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		m.Set(i%width, i/width, [...]color.RGBA{{R: 255, A: 255}, {G: 255, A: 255}}[i%width%2])
	}
	return m
}

func TestALongImageScrolls(t *testing.T) {
	for _, tt := range []struct {
		width, height int
		f             Format
		steps, pixels int
	}{
		{96, 12, Format{16, 12, true}, 8 + 96, 96 * 12},
		{96, 12, Format{24, 4, true}, 12 + 32, 32 * 4},
		{96, 12, Format{96, 12, true}, 0, 96 * 12},
		{24, 12, Format{16, 12, true}, 0, 16 * 8},
		{128, 32, Format{16, 12, true}, 0, 16 * 4},
	} {
		card := NewText("", inkStyle)
		if err := card.SetImage(open(t, encodePNG(t, stripes(tt.width, tt.height))), tt.f); err != nil {
			t.Fatal(err)
		}
		if got := card.Length(tt.f, epoch, 0); got != time.Duration(tt.steps)*100*time.Millisecond || card.Pixels() != tt.pixels {
			t.Errorf("%+v: it needs %v, and keeps %d pixels", tt, got, card.Pixels())
		}
		if got := artAt(card, tt.f, time.Second); tt.f.Height == 12 && tt.steps > 0 && strings.Count(got, "RGRGRGRGRGRGRGRG") != 12 {
			t.Errorf("it is not at its own size: %s", got)
		}
	}
}

func TestLoadIcons(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string][]byte{
		"Bell.PNG": encodePNG(t, stripes(8, 8)), "blink.gif": encodeGIF(t, blinker(0)), "blink.png": encodePNG(t, stripes(2, 2)),
		"photo.jpg": encodeJPEG(t, stripes(300, 300)), "notes.txt": []byte("hello"), ".hidden": nil,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	icons, warnings := LoadIcons(dir)
	if len(icons) != 3 || len(warnings) != 2 || !strings.Contains(warnings[0], "blink.png") || !strings.Contains(warnings[1], "notes.txt") {
		t.Fatalf("got %d icons and %q", len(icons), warnings)
	}
	card := func(name string) *Card { return NewCard(CardSpec{Text: "1", Style: inkStyle, Icon: icons.Find(name)}) }
	f := Format{16, 12, true}
	if own, builtIn := artAt(card("bell"), f, 0), artAt(card("mdi:bell"), f, 0); strings.Count(own, "RGRGRGRG") != 8 || strings.Contains(builtIn, "R") {
		t.Errorf("the user's bell is %s, and the built-in one %s", own, builtIn)
	}
	if first, second := artAt(card("blink"), f, 0), artAt(card("blink"), f, 100*time.Millisecond); !strings.Contains(first, "RRRR") || !strings.Contains(second, "GGGG") {
		t.Errorf("the GIF does not play: %s, then %s", first, second)
	}
	if l := valueViewOf(card("photo"), phat); l.artBox.Size() != image.Pt(7, 7) {
		t.Errorf("the photo takes %v", l.artBox)
	}
	_, warnings = LoadIcons(filepath.Join(dir, "absent"))
	if len(warnings) != 1 || !strings.Contains(warnings[0], "absent") {
		t.Errorf("a missing folder gives %q", warnings)
	}
}
