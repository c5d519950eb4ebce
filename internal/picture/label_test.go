package picture

import (
	"image"
	"image/color"
	"slices"
	"strings"
	"testing"
	"time"
)

// wantTurns checks what a card shows in each turn of two rounds, and when the turn ends.
func wantTurns(t *testing.T, card *Card, f Format, want ...turn) {
	t.Helper()
	var at time.Duration
	for i, w := range slices.Repeat(want, 2) {
		c, next := renderAt(card, f, at)
		if art(c) != artAt(w.shows, f, 0) || next != at+w.lasts {
			t.Fatalf("turn %d shows %s, from %v to %v", i, art(c), at, next)
		}
		at = next
	}
}

type turn struct {
	shows Content
	lasts time.Duration
}

func TestALabelHasTheTurnBeforeTheValue(t *testing.T) {
	text := func(s string) *Card { return NewText(s, inkStyle) }
	withIcon := func(s string) *Card { return NewCard(CardSpec{Text: s, Style: inkStyle, Icon: redSquare}) }
	card := func(label, value string, icon *Icon) *Card {
		return NewCard(CardSpec{Label: label, Text: value, Style: inkStyle, Icon: icon})
	}
	const intro, value = 2 * time.Second, 5 * time.Second

	wantTurns(t, card("Bed", "21°", nil), phat, turn{text("Bed"), intro}, turn{text("21°"), value})
	wantTurns(t, card("Bed", "21°", nil), Format{64, 8, false}, turn{text("Bed"), intro}, turn{text("21°"), value})
	wantTurns(t, card("Bed", "21°", redSquare), phat, turn{withIcon(""), intro}, turn{text("Bed"), intro}, turn{text("21°"), value})
	wantTurns(t, card("In", "21°", redSquare), phat, turn{withIcon("In"), intro}, turn{text("21°"), value})
	wantTurns(t, card("Bed", "9°", redSquare), phat, turn{text("Bed"), intro}, turn{withIcon("9°"), value})
}

func TestALongLabelOrValueGetsOnePass(t *testing.T) {
	long := NewText("Kitchen", inkStyle)
	pass := long.Length(phat, epoch, 0)
	longLabel := NewCard(CardSpec{Label: "Kitchen", Text: "21°", Style: inkStyle})
	longValue := NewCard(CardSpec{Label: "Bed", Text: "Kitchen", Style: inkStyle})
	for at := time.Duration(0); at < pass; at += 100 * time.Millisecond {
		if want := artAt(long, phat, at); artAt(longLabel, phat, at) != want || artAt(longValue, phat, introTurn+at) != want {
			t.Fatalf("the pass differs after %v", at)
		}
	}
	if c, next := renderAt(longLabel, phat, pass); art(c) != artAt(NewText("21°", inkStyle), phat, 0) || next != pass+valueTurn {
		t.Errorf("after the label it shows %s until %v", art(c), next)
	}
	if got := longLabel.Length(phat, epoch, time.Second); got != pass+minValueTurn {
		t.Errorf("a long label and its value need %v", got)
	}
	if got := longLabel.Length(phat, epoch, 7*time.Second); got != pass+valueTurn {
		t.Errorf("as a page of 7 s they need %v", got)
	}
	if got := longValue.Length(phat, epoch, time.Second); got != introTurn+pass {
		t.Errorf("a label and its long value need %v", got)
	}
	if got := (&Notice{Card: longValue, Repeat: 3}).Length(phat, epoch, epoch); got != 3*(introTurn+pass) {
		t.Errorf("three repeats need %v", got)
	}
}

func TestALabelStandsAboveTheValueWhereTwoLinesFit(t *testing.T) {
	card := NewCard(CardSpec{Label: "Bed", Text: "21°", Style: inkStyle})
	c, next := renderAt(card, Format{13, 9, true}, 0)
	wantArt(t, c, "###..###.##.. ###..##..#.#. #..#.#...#.#. ###..###.##.. ............. "+
		"..##...#.##.. ....#.##.##.. ...#...#..... ..###..#.....")
	if next != 0 {
		t.Errorf("a still picture changes at %v", next)
	}

	// A label that is too long scrolls over a value that stands.
	f, kitchen := Format{16, 12, false}, NewCard(CardSpec{Label: "Kitchen", Text: "21°", Style: inkStyle})
	first, second := strings.Fields(artAt(kitchen, f, 0)), strings.Fields(artAt(kitchen, f, time.Second))
	value := strings.Fields(artAt(NewText("21°", inkStyle), Format{16, 7, false}, 0))
	if slices.Equal(first[:4], second[:4]) || !slices.Equal(first[5:], value) || !slices.Equal(second[5:], value) {
		t.Errorf("it shows %s, and then %s", first, second)
	}

	if !layoutOf(kitchen, Format{16, 9, false}).takesTurns() {
		t.Error("a label scrolls over a value that is no taller")
	}
	for name, spec := range map[string]CardSpec{
		"both would scroll":           {Label: "Kitchen", Text: "Window open"},
		"the label needs seven rows":  {Label: "门", Text: "21°"},
		"the value's font needs more": {Label: "Bed", Text: "21°", Style: Style{Font: face("6x12")}},
	} {
		if !layoutOf(NewCard(spec), f).takesTurns() {
			t.Errorf("%s, yet there are two lines", name)
		}
	}
}

func TestNothingMakesAValueScrollThatCouldStand(t *testing.T) {
	square, banner := open(t, encodePNG(t, stripes(8, 8))), open(t, encodePNG(t, stripes(96, 8)))
	for _, text := range []string{"7", "21°", "21.5°"} {
		plain := NewText(text, inkStyle)
		for _, f := range slices.Concat(presetShapes, allSizes, []Format{{10, 4, true}, {12, 16, false}, {24, 9, true}, {32, 16, true}}) {
			if valueViewOf(plain, f).scrolls() {
				continue
			}
			for _, label := range []string{"", "Bed", "The kitchen"} {
				for _, img := range []*Image{nil, square, banner} {
					card := NewCard(CardSpec{Text: text, Label: label, Style: inkStyle, Icon: redSquare})
					if img != nil {
						mustSetImage(t, card, img, f)
					}
					if valueViewOf(card, f).line.scrolls() {
						t.Fatalf("%q scrolls on %v with the label %q and the image %v", text, f, label, img != nil)
					}
				}
			}
		}
	}
}

func mustSetImage(t *testing.T, card *Card, img *Image, f Format) {
	t.Helper()
	if err := card.SetImage(img, f); err != nil {
		t.Fatal(err)
	}
}

func TestAnImageTakesTurnsAtItsFullSize(t *testing.T) {
	img := open(t, encodePNG(t, stripes(8, 8)))
	for _, f := range []Format{phat, {11, 7, true}, {16, 9, true}} {
		card, alone := NewText("21°", inkStyle), NewText("", inkStyle)
		mustSetImage(t, card, img, f)
		mustSetImage(t, alone, img, f)
		wantTurns(t, card, f, turn{alone, introTurn}, turn{NewText("21°", inkStyle), valueTurn})
	}
}

func TestAnImageScrollsAheadAtItsFullSize(t *testing.T) {
	f, card := Format{5, 5, true}, NewText("21°", inkStyle)
	mustSetImage(t, card, open(t, encodePNG(t, stripes(5, 5))), f)
	c, _ := renderAt(card, f, 0)
	wantArt(t, c, "RGRGR RGRGR RGRGR RGRGR RGRGR")
}

func TestAnUpdateKeepsTheTurnOfALabel(t *testing.T) {
	card := func(label, text string) *Card { return NewCard(CardSpec{Label: label, Text: text, Style: inkStyle}) }
	now := epoch.Add(time.Hour + 3*time.Second)
	if got := card("Bed", "22°").Continue(card("Bed", "21°"), phat, epoch, now); !got.Equal(epoch) {
		t.Errorf("a new value starts at %v", got.Sub(epoch))
	}
	if got := card("Hall", "21°").Continue(card("Bed", "21°"), phat, epoch, now); !got.Equal(now) {
		t.Errorf("another label starts at %v", got.Sub(epoch))
	}

	// A longer value makes the rounds longer, but its words stay where they are.
	old, longer := card("Sun", "Power now 9"), card("Sun", "Power now 1024")
	now = epoch.Add(100*layoutOf(old, phat).roundLength() + introTurn + time.Second)
	start := longer.Continue(old, phat, epoch, now)
	if got, want := artAt(longer, phat, now.Sub(start)), artAt(old, phat, now.Sub(epoch)); got != want {
		t.Errorf("it jumps from %s to %s", want, got)
	}
}

func TestALabelWithoutAValue(t *testing.T) {
	if !NewCard(CardSpec{Label: "Bed"}).Blank() {
		t.Error("a label alone is not blank")
	}
	labelled := NewCard(CardSpec{Label: "Bed", Style: inkStyle, Progress: new(50.0)})
	if got := artAt(labelled, phat, 0); got != artAt(NewCard(CardSpec{Text: "Bed", Style: inkStyle, Progress: new(50.0)}), phat, 0) {
		t.Errorf("a label over a bar is %s", got)
	}
}

func TestColouredIconsAreBrightOnMono(t *testing.T) {
	f := Format{8, 1, false}
	levelsOf := func(colors ...Pixel) []Pixel {
		m := image.NewRGBA64(image.Rect(0, 0, len(colors), 1))
		for x, p := range colors {
			m.SetRGBA64(x, 0, color.RGBA64{R: p.R, G: p.G, B: p.B, A: Full})
		}
		file := encodePNG(t, m)
		own := must(decodeIcon(file))
		drawn := NewCanvas(f)
		drawn.Draw([]Op{IconStamp{Icon: own, Ink: fullInk}})

		card := NewText("", inkStyle)
		mustSetImage(t, card, open(t, file), Format{len(colors), 1, false})
		shown, _ := renderAt(card, Format{len(colors), 1, false}, 0)
		if !slices.Equal(shown.Pix, drawn.Pix[:len(colors)]) {
			t.Errorf("%v is %v as an image, and %v as an icon", colors, shown.Pix, drawn.Pix)
		}
		return shown.Pix
	}
	for _, c := range []Pixel{red, green, blue} {
		if got := levelsOf(c, Pixel{}); got[0] != white || got[1] != (Pixel{}) {
			t.Errorf("%v alone is %v", c, got)
		}
		// With a gamma of 2.2, 187 is half the light, and so still lit at night.
		if got := levelsOf(c, white); got[0].R < 187*levelsPerByte || got[0].R > 230*levelsPerByte || got[1] != white {
			t.Errorf("%v beside white is %v", c, got)
		}
	}
}

func TestAnIconOnAColouredGroundKeepsItsShapeOnMono(t *testing.T) {
	f := Format{3, 3, false}
	for _, tt := range []struct{ shape, ground color.RGBA }{
		{color.RGBA{255, 165, 0, 255}, color.RGBA{0, 0, 255, 255}},
		{color.RGBA{255, 255, 255, 255}, color.RGBA{255, 0, 0, 255}},
		{color.RGBA{255, 0, 0, 255}, color.RGBA{0, 0, 255, 255}},
	} {
		m := image.NewRGBA(image.Rect(0, 0, 3, 3))
		for i := range 9 {
			m.Set(i%3, i/3, tt.ground)
		}
		m.Set(1, 1, tt.shape)
		card := NewText("", inkStyle)
		mustSetImage(t, card, open(t, encodePNG(t, m)), f)
		shown, _ := renderAt(card, f, 0)

		shape, ground := shown.Pix[4], shown.Pix[0]
		if shape != white || ground.R > Full/2 {
			t.Errorf("%v on %v is %v on %v", tt.shape, tt.ground, shape, ground)
		}
	}
}
