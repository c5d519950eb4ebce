package picture

import (
	"slices"
	"strings"
	"testing"
	"time"

	"ledagent/internal/picture/font"
)

var (
	epoch    = time.Date(2020, 1, 1, 21, 48, 0, 0, time.Local)
	fullInk  = Pixel{Ink: Full}
	red      = Pixel{R: Full}
	green    = Pixel{G: Full}
	blue     = Pixel{B: Full}
	allSizes = []Format{
		{1, 1, false}, {8, 4, true}, {4, 24, false}, {16, 12, false}, {32, 8, true}, {64, 48, true},
		{17, 7, false}, {11, 7, false}, {15, 7, false}, {13, 9, true}, {5, 5, true}, {28, 1, true},
	}
)

// renderAt renders content some time after its start, over a dirty canvas. It also
// returns how long after the start it next changes, or 0.
func renderAt(content Content, f Format, after time.Duration) (*Canvas, time.Duration) {
	c := NewCanvas(f)
	c.fill(f.bounds(), Pixel{1, 2, 3, 4})
	next := content.Render(c, epoch, epoch.Add(after))
	if next.IsZero() {
		return c, 0
	}
	return c, next.Sub(epoch)
}

// art spells a canvas, with a space between rows: . is dark, # is the light's
// colour, W, R, G and B are pure colours, and + is anything else.
func art(c *Canvas) string {
	signs := map[Pixel]string{{}: ".", fullInk: "#", white: "W", red: "R", green: "G", blue: "B"}
	var b strings.Builder
	for i, p := range c.Pix {
		if i > 0 && i%c.Width == 0 {
			b.WriteByte(' ')
		}
		sign, ok := signs[p]
		if !ok {
			sign = "+"
		}
		b.WriteString(sign)
	}
	return b.String()
}

func wantArt(t *testing.T, c *Canvas, want string) {
	t.Helper()
	if got := art(c); got != want {
		t.Errorf("got\n%s\nwant\n%s", strings.ReplaceAll(got, " ", "\n"), strings.ReplaceAll(want, " ", "\n"))
	}
}

func TestSetRaw(t *testing.T) {
	for name, tt := range map[string]struct {
		color   bool
		payload []byte
		want    Pixel
	}{
		"grey is ink":     {true, []byte{2}, Pixel{Ink: 514}},
		"RGB":             {true, []byte{1, 2, 255}, Pixel{257, 514, Full, 0}},
		"RGBA":            {true, []byte{255, 0, 255, 51}, Pixel{R: 13107, B: 13107}},
		"transparent":     {true, []byte{255, 255, 255, 0}, Pixel{}},
		"mono takes luma": {false, []byte{255, 0, 0}, Pixel{19595, 19595, 19595, 0}},
		"wrong size":      {true, []byte{9, 9}, Pixel{}},
	} {
		c := NewCanvas(Format{1, 1, tt.color})
		c.SetRaw(tt.payload)
		if c.Pix[0] != tt.want {
			t.Errorf("%s: got %v, want %v", name, c.Pix[0], tt.want)
		}
	}
}

func TestMonoKeepsEveryGrey(t *testing.T) {
	for level := range Full + 1 {
		grey := Pixel{uint16(level), uint16(level), uint16(level), 0}
		if got := (Format{}).Tone(grey); got != grey {
			t.Fatalf("%v became %v", grey, got)
		}
	}
}

func TestCanvasScalesToFit(t *testing.T) {
	src := &Canvas{Format: Format{2, 1, true}, Pix: []Pixel{red, fullInk}}
	c, _ := renderAt(src, Format{4, 4, true}, 0)
	wantArt(t, c, ".... RR## RR## ....")

	src = &Canvas{Format: Format{3, 1, true}, Pix: []Pixel{{R: 900}, {R: 300, Ink: 30}, {}}}
	c, _ = renderAt(src, Format{2, 1, true}, 0)
	if want := []Pixel{{R: 700, Ink: 10}, {R: 100, Ink: 10}}; !slices.Equal(c.Pix, want) {
		t.Errorf("shrunk to %v, want %v", c.Pix, want)
	}
}

func movingContent(t *testing.T) map[string]Content {
	t.Helper()
	text := NewText("A text that is too long for any of the panels", Style{Ink: fullInk})
	notice := &Notice{Card: NewText(text.Text(), Style{Ink: fullInk})}
	if err := notice.SetImage(open(t, encodeGIF(t, blinker(0))), Format{8, 4, true}); err != nil {
		t.Fatal(err)
	}
	all := map[string]Content{"text": text, "notice": notice, "identify": Identify("a-panel-with-a-long-name", "grb")}
	bell, ink := Icons{}.Find("bell"), Style{Ink: fullInk}
	for name, spec := range map[string]CardSpec{
		"turns":      {Text: "21.5°", Icon: bell, Progress: new(40.0)},
		"scripts":    {Text: "שלום 🔔 你好 Việt", Icon: bell},
		"countdown":  {Text: "Tea", Icon: bell, Countdown: epoch.Add(603500 * time.Millisecond)},
		"timer":      {Icon: bell, Countdown: epoch.Add(600100 * time.Millisecond)},
		"label":      {Label: "Bed", Text: "21°", Icon: bell},
		"long label": {Label: "The kitchen of the house", Text: "21°", Icon: bell, Progress: new(40.0)},
		"long value": {Label: "Tea", Text: "is ready in about", Countdown: epoch.Add(time.Minute)},
		"time":       {Time: timePattern("%-I:%M:%S")},
		"date":       {Label: "Now", Text: "It is", Time: timePattern("%a %-d日"), Icon: bell},
		"far off":    {Countdown: time.UnixMilli(1e15)},
	} {
		spec.Style = ink
		all[name] = NewCard(spec)
	}
	for _, name := range Effects() {
		all[name], _ = Effect(name)
	}
	return all
}

func TestContentHoldsUntilNext(t *testing.T) {
	for name, content := range movingContent(t) {
		for _, f := range allSizes {
			for _, after := range []time.Duration{-time.Second, 0, 1234 * time.Millisecond, 9 * time.Second, 90000 * time.Hour} {
				c, next := renderAt(content, f, after)
				if slices.Contains(c.Pix, Pixel{1, 2, 3, 4}) {
					t.Errorf("%s on %v leaves pixels unpainted", name, f)
				}
				if next == 0 {
					continue
				}
				later, nextAgain := renderAt(content, f, next-1)
				if next <= after || nextAgain != next || !slices.Equal(c.Pix, later.Pix) {
					t.Errorf("%s on %v at %v: does not hold until %v (then says %v)", name, f, after, next, nextAgain)
				}
			}
		}
	}
}

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	all := movingContent(t)
	for _, f := range allSizes[1:] {
		all["canvas"] = NewCanvas(f)
		c, raw := NewCanvas(f), make([]byte, 4*f.Width*f.Height)
		for name, content := range all {
			if n := testing.AllocsPerRun(3, func() { content.Render(c, epoch, epoch.Add(time.Hour)); c.SetRaw(raw) }); n > 0 {
				t.Errorf("%s on %v allocates %v times", name, f, n)
			}
		}
	}
}

func TestEffects(t *testing.T) {
	if got := strings.Join(Effects(), " "); got != "solid clock plasma sparkle test rainbow" {
		t.Errorf("the effects are %s", got)
	}
	if _, ok := Effect("disco"); ok {
		t.Error("found an effect that does not exist")
	}
	c, next := renderAt(effect(solid), Format{2, 1, true}, 0)
	wantArt(t, c, "##")
	if next != 0 {
		t.Errorf("solid changes at %v", next)
	}
	for _, name := range []string{"plasma", "sparkle", "rainbow"} {
		e, _ := Effect(name)
		a, next := renderAt(e, Format{8, 4, true}, 0)
		b, _ := renderAt(e, Format{8, 4, true}, time.Second)
		if next != 40*time.Millisecond || slices.Equal(a.Pix, b.Pix) {
			t.Errorf("%s does not move, or next does at %v", name, next)
		}
	}
	grey, _ := renderAt(effect(rainbow), Format{8, 1, false}, 0)
	if p := grey.Pix; p[0] != fullInk || p[4].Ink > Full/4 || p[4].R != 0 {
		t.Errorf("the grey rainbow is %v", p)
	}
	for ms, want := range map[time.Duration]string{
		0: "WW WW", 1000: "RR RR", 2000: "GG GG", 3000: "BB BB", 4000: "W. .W", 5000: ".W W.", 6000: "+W +W",
		7000: "W. W.", 7125: ".W .W", 7250: "WW ..", 7375: ".. WW", 7500: "WW WW",
	} {
		c, _ := renderAt(effect(testPattern), Format{2, 2, true}, ms*time.Millisecond)
		wantArt(t, c, want)
	}
}

func TestClock(t *testing.T) {
	c, next := renderAt(effect(clock), Format{17, 4, false}, 20*time.Second)
	wantArt(t, c, "##...#....#.#.### ..#.##..#.###.### .#...#......#.#.# ###..#..#...#.###")
	if next != time.Minute {
		t.Errorf("a standing clock wakes at %v", next)
	}
	c, _ = renderAt(effect(clock), Format{7, 9, false}, 0)
	wantArt(t, c, "##...#. ..#.##. .#...#. ###..#. ....... #.#.### ###.### ..#.#.# ..#.###")
	c, next = renderAt(effect(clock), Format{8, 4, false}, 500*time.Millisecond)
	wantArt(t, c, "##...#.. ..#.##.. .#...#.. ###..#..")
	if next != 625*time.Millisecond {
		t.Errorf("a scrolling clock wakes at %v", next)
	}
}

func TestClockOnSmallBoards(t *testing.T) {
	for _, tt := range []struct {
		f           Format
		after, next time.Duration
		want        string
	}{
		{Format{17, 7, false}, 0, time.Minute, "###..#....#.#.### ..#.##....#.#.#.# ..#..#..#.#.#.### ###..#....###.#.# " +
			"#....#..#...#.#.# ###.###.....#.### ................."},
		{Format{15, 7, false}, 0, time.Minute, "###..#......... ..#.##......... ###..#..#.#.### #....#..#.#.#.# " +
			"###.###.###.### ..........#.#.# ..........#.###"},
		{Format{9, 5, false}, 0, 2 * time.Second, "###..#... ..#.##..# ###..#... #....#..# ###.###.."},
		{Format{9, 5, false}, 2 * time.Second, 4 * time.Second, "..#.#.### #.#.#.#.# ..###.### #...#.#.# ....#.###"},
		{Format{28, 1, true}, 0, time.Minute, "+++++#+++++#+++++#+++..+.###"},
		{Format{28, 1, true}, 132 * time.Minute, 133 * time.Minute, ".....+.....+.....+.....+...."},
		{Format{1, 10, true}, 0, time.Minute, "# # # # # # # # # +"},
	} {
		c, next := renderAt(effect(clock), tt.f, tt.after)
		wantArt(t, c, tt.want)
		if next != tt.next {
			t.Errorf("on %v it next changes at %v", tt.f, next)
		}
	}
}

func TestClockDigitsNeedNoRowsForAccents(t *testing.T) {
	if digits, _ := clock24Hours.pick(Format{32, 8, false}.size()); digits.face.Name != "6x12" {
		t.Errorf("32×8 has its clock in %s", digits.face.Name)
	}
}

func BenchmarkScroll(b *testing.B) {
	const text = "The quick brown fox jumps over the lazy dog"
	c := NewCanvas(Format{16, 12, true})
	for name, content := range map[string]Content{
		"text": NewText(text, Style{Ink: fullInk}),
		"card": NewCard(CardSpec{Text: text, Style: Style{Ink: fullInk}, Icon: Icons{}.Find("bell"), Countdown: epoch.Add(time.Minute)}),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				content.Render(c, epoch, epoch.Add(time.Second))
			}
		})
	}
}

func BenchmarkEffects(b *testing.B) {
	c := NewCanvas(Format{16, 12, true})
	for _, e := range effects {
		b.Run(e.name, func(b *testing.B) {
			for b.Loop() {
				e.render(c, epoch, epoch)
			}
		})
	}
}

// face returns the font of that name.
func face(name string) *font.Face {
	i := slices.IndexFunc(font.Faces(), func(f *font.Face) bool { return f.Name == name })
	return font.Faces()[i]
}
