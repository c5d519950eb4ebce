package picture

import (
	"testing"
	"time"
)

func TestTextAlignment(t *testing.T) {
	for align, want := range map[Align]string{
		Left:   "#.... #.... #.... ###..",
		Center: ".#... .#... .#... .###.",
		Right:  "..#.. ..#.. ..#.. ..###",
	} {
		c, next := renderAt(NewText("l", Style{Ink: fullInk, Align: align}), Format{5, 4, true}, 0)
		wantArt(t, c, want)
		if next != 0 {
			t.Errorf("a text that fits changes at %v", next)
		}
	}
}

func TestRedTextIsBrightOnMono(t *testing.T) {
	c, _ := renderAt(NewText("L", Style{Ink: red}), Format{3, 4, false}, 0)
	wantArt(t, c, "W.. W.. W.. WWW")
}

func TestFontChoice(t *testing.T) {
	const long = "Somebody is at the front door"
	for _, tt := range []struct {
		text                 string
		width, height, scale int
		font                 string
		scrolls              bool
	}{
		{"21.5°", 16, 4, 1, "4x4", false},
		{"21°", 16, 12, 1, "6x12", false},
		{"21.5°", 16, 12, 1, "4x6", false},
		{"21°", 64, 48, 4, "6x12", false},
		{"21.5°", 17, 7, 1, "5x7", false},
		{"21°", 14, 14, 1, "6x12", false},
		{long, 5, 5, 1, "4x5", true},
		{long, 11, 7, 1, "5x7", true},
		{long, 16, 9, 1, "5x8", true},
		{long, 24, 4, 1, "4x4", true},
		{long, 24, 6, 1, "4x6", true},
		{long, 32, 8, 1, "5x8", true},
		{long, 8, 12, 1, "6x12", true},
		{long, 4, 16, 1, "4x6", true},
		{long, 64, 48, 2, "6x12", true},
	} {
		l := valueViewOf(NewText(tt.text, Style{}), Format{tt.width, tt.height, false}).line
		if l.font.face.Name != tt.font || l.font.scale != tt.scale || l.scrolls() != tt.scrolls {
			t.Errorf("%+v: got %s × %d, scrolling %v", tt, l.font.face.Name, l.font.scale, l.scrolls())
		}
	}
}

func TestScrollFollowsTheClock(t *testing.T) {
	text := NewText("  LT", Style{Ink: fullInk, Speed: 10}) // 7 columns, so a pass is 11 steps.
	const step, years = 100 * time.Millisecond, 1100 * time.Millisecond * 100_000_000
	for _, tt := range []struct {
		after, next time.Duration
		want        string
	}{
		{-time.Second, step, "..#. ..#. ..#. ..##"},
		{0, step, "..#. ..#. ..#. ..##"},
		{5*step + 1, 6 * step, ".### ..#. ..#. ..#."},
		{9 * step, 10 * step, ".... .... .... ...."},
		{10 * step, 11 * step, "...# ...# ...# ...#"},
		{years + 5*step + 1, years + 6*step, ".### ..#. ..#. ..#."},
	} {
		c, next := renderAt(text, Format{4, 4, false}, tt.after)
		wantArt(t, c, tt.want)
		if next != tt.next {
			t.Errorf("at %v: next is %v, want %v", tt.after, next, tt.next)
		}
	}
}

func TestNoticeLength(t *testing.T) {
	short, long := NewText("L", Style{}), NewText("LT", Style{Speed: 10}) // Passes end at 0.9 s, 2 s, 3.1 s, …
	blink, dot := NewText("", Style{}), NewCanvas(Format{1, 1, false})
	blinking := &animation{frames: []*Canvas{dot, dot}, ends: []time.Duration{time.Second, 2 * time.Second}}
	blink.image = &cardImage{beside: blinking, alone: blinking}
	for name, tt := range map[string]struct {
		notice Notice
		ms     time.Duration
	}{
		"default":                 {Notice{Card: short}, 5000},
		"duration":                {Notice{Card: short, Duration: time.Second}, 1000},
		"nothing to repeat":       {Notice{Card: short, Repeat: 3}, 5000},
		"long text is not cut":    {Notice{Card: long, Duration: time.Millisecond}, 900},
		"the pass is finished":    {Notice{Card: long}, 5300},
		"duration ends on a pass": {Notice{Card: long, Duration: 2 * time.Second}, 2000},
		"repeat":                  {Notice{Card: long, Repeat: 3}, 3100},
		"the longer of both":      {Notice{Card: long, Repeat: 1, Duration: time.Second}, 2000},
		"repeated animation":      {Notice{Card: blink, Repeat: 4}, 8000},
	} {
		if got := tt.notice.Length(Format{4, 4, false}, epoch, epoch); got != tt.ms*time.Millisecond {
			t.Errorf("%s: got %v, want %d ms", name, got, tt.ms)
		}
	}
}

func TestNoticeIcon(t *testing.T) {
	for _, tt := range []struct {
		text  string
		width int
		ms    time.Duration
		want  string
	}{
		{"", 6, 0, ".RRRR. .RRRR. .RRRR. .RRRR."},
		{"L", 8, 0, "RRRR.#.. RRRR.#.. RRRR.#.. RRRR.###"},
		{"L", 8, 100, "GGGG.#.. GGGG.#.. GGGG.#.. GGGG.###"},
		{"LTTT", 11, 600, "RRRR..###.# RRRR...#... RRRR...#... RRRR...#..."},
		// A text that fits only alone takes turns with it.
		{"LT", 8, 0, "..RRRR.. ..RRRR.. ..RRRR.. ..RRRR.."},
		{"LT", 8, 2000, "#...###. #....#.. #....#.. ###..#.."},
		// With too little room beside it, the icon scrolls too.
		{"LTT", 8, 0, "....RRRR ....RRRR ....RRRR ....RRRR"},
		{"LTT", 8, 600, "RR.#...# RR.#.... RR.#.... RR.###.."},
	} {
		f, n := Format{tt.width, 4, true}, NewText(tt.text, Style{Ink: fullInk, Speed: 10})
		if err := n.SetImage(open(t, encodeGIF(t, blinker(0))), f); err != nil {
			t.Fatal(err)
		}
		c, _ := renderAt(n, f, tt.ms*time.Millisecond)
		wantArt(t, c, tt.want)
	}
}

func TestIdentify(t *testing.T) {
	f, n := Format{4, 4, true}, Identify("l", "grb")
	for second, want := range []string{
		"W+.. .... .... ....", ".GG. G... G.GG .GGG", "RR.. R.R. RR.. R.R.", "BBB. BBB. B..B BBB.", "W... W... W... WWW.",
	} {
		c, _ := renderAt(n, f, time.Duration(second)*time.Second)
		wantArt(t, c, want)
	}
	if color, mono := n.Length(f, epoch, epoch), Identify("l", "mono").Length(f, epoch, epoch); color != 6*time.Second || mono != 3*time.Second {
		t.Errorf("it lasts %v in colour and %v in mono", color, mono)
	}
}
