package layout

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ledagent/hw"
)

var (
	fl3733 = hw.Spec{Lines: 12, Channels: 16, Scanned: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, FirstPin: 1}
	fl3749 = hw.Spec{Lines: 4, Channels: 24, Scanned: []int{0, 1, 2, 3}, ColorAcrossChannels: true, DotCorrection: true}
	psw2   = hw.Spec{Lines: 4, Channels: 24, Scanned: []int{2}, ColorAcrossChannels: true, DotCorrection: true}
)

func TestGrid(t *testing.T) {
	for _, tt := range []struct {
		spec           hw.Spec
		chips, columns int
		color          string
		size           [3]int // width, height, dots
		has            Dot
	}{
		{fl3733, 1, 0, "", [3]int{16, 12, 192}, Dot{X: 3, Y: 1, Line: 1, Channel: 3}},
		{fl3733, 4, 2, "mono", [3]int{32, 24, 768}, Dot{X: 1, Y: 14, Chip: 2, Line: 2, Channel: 1}},
		{fl3733, 2, 0, "GRB", [3]int{32, 4, 384}, Dot{X: 21, Y: 1, Color: 1, Chip: 1, Line: 3, Channel: 5}},
		{fl3749, 2, 1, "bgr", [3]int{8, 8, 192}, Dot{X: 2, Y: 7, Color: 2, Chip: 1, Line: 3, Channel: 6}},
		{psw2, 1, 1, "mono", [3]int{24, 1, 24}, Dot{X: 23, Line: 2, Channel: 23}},
	} {
		l, err := Grid(tt.spec, tt.chips, tt.columns, tt.color)
		if size := [3]int{l.Width, l.Height, len(l.Dots)}; size != tt.size || err != nil {
			t.Errorf("got %v, %v; want %v", size, err, tt.size)
		}
		if tt.has.Scale = 255; !slices.Contains(l.Dots, tt.has) {
			t.Errorf("%v lacks %+v", tt.size, tt.has)
		}
	}
	if _, err := Grid(fl3733, 3, 2, ""); err == nil {
		t.Error("three chips filled rows of two")
	}
	if _, err := Grid(fl3733, 1, 1, "rgg"); err == nil {
		t.Error("rgg passed for a colour order")
	}
}

func TestOriented(t *testing.T) {
	// The panel is "abc" over "def". Each case gives the picture's pixels by the LED that shows them.
	panel, err := Grid(hw.Spec{Lines: 2, Channels: 3, Scanned: []int{0, 1}}, 1, 1, "")
	if err != nil {
		t.Fatal(err)
	}
	for o, want := range map[Orientation]string{
		{}:                         "abc/def/",
		{Rotate: 90}:               "cf/be/ad/",
		{Rotate: 180}:              "fed/cba/",
		{Rotate: 270}:              "da/eb/fc/",
		{FlipX: true}:              "cba/fed/",
		{FlipY: true}:              "def/abc/",
		{Rotate: 90, FlipX: true}:  "fc/eb/da/",
		{Rotate: 270, FlipY: true}: "fc/eb/da/",
	} {
		l := panel.Oriented(o)
		got := []byte(strings.Repeat(strings.Repeat("?", l.Width)+"/", l.Height))
		for i, d := range l.Dots {
			got[d.Y*(l.Width+1)+d.X] = "abcdef"[i]
		}
		if string(got) != want {
			t.Errorf("%+v: got %s, want %s", o, got, want)
		}
	}
}

var savedMaps = map[string]string{
	"clean":      "x,y,chip,sw,cs,color,scale\n0,0,0,0,23,r,255\n2,1,1,3,0,b,128\n",
	"reordered":  "Colour, CS, PSW, Chip, Y, X, Note, Scale\nRed, CS23, PSW0, 0, 0, 0, \"left, top\",\nB, 0, 3, 1, 1, 2, , 50%",
	"semicolons": "\ufeffsep=;\r\nSign, hall;;\r\n;;\r\nx;y;chip;sw;cs;color;scale\r\n0;0;0;0;23,0;r;100 %\r\n;;;\r\n2;1;1;3;0;b;50,2%;\r\n",
	"tabs":       "note\tx\ty\tchip\tsw\tcs\tcolor\tscale\r\t0\t0\t0\t0\t23\tr\r\r\t2.0\t1\t1\t3\t0\tb\t128\r",
	"quoted": "# hall\n\"x\",\"y\",\"chip\",\"sw\",\"cs\",\"color\",\"scale\"\n\"0\",\"0\",\"0\",\"0\",\"23\",\"r\",\"\"\n" +
		"# chip 1\nx,y,chip,sw,cs,color,scale\n'2','1','1','3','0','b','128'\n",
}

func TestMapAsPeopleSaveIt(t *testing.T) {
	want := Layout{Width: 3, Height: 2, Color: "rgb", Chips: 2, Dots: []Dot{
		{Channel: 23, Scale: 255},
		{X: 2, Y: 1, Color: 2, Chip: 1, Line: 3, Scale: 128},
	}}
	for name, text := range savedMaps {
		got, err := ParseMap([]byte(text), fl3749, 2, "")
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestMapCountsPinsAsTheDatasheet(t *testing.T) {
	got, err := ParseMap([]byte("x,y,sw,cs\n0,0,12,1\n"), fl3733, 1, "")
	want := Layout{Width: 1, Height: 1, Color: "mono", Chips: 1, Dots: []Dot{{Line: 11, Scale: 255}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
}

func TestMapErrors(t *testing.T) {
	const header = "x,y,chip,sw,cs"
	for _, tt := range []struct {
		spec              hw.Spec
		color, text, want string
	}{
		{fl3733, "", "0,0,0,1,1", "line 1: no header; the map must start with x,y,chip,sw,cs"},
		{fl3733, "", "title\nx,y,sw", "line 2: the header lacks chip, cs"},
		{fl3733, "", header + ",x", "line 1: two columns are called x"},
		{fl3733, "", header, "line 1: no LED is listed under the header"},
		{fl3733, "grb", header, "line 1: the header lacks color, which COLOR=grb needs"},
		{fl3733, "mono", header + ",color", "line 1: there is a color column, but COLOR is mono"},
		{fl3733, "", header + ",scale", "line 1: there is a scale column, but this chip has no dot correction"},
		{fl3749, "", header + ",scaling", `line 1: the column "scaling" must be called scale`},
		{fl3733, "", "title\n" + header + "\n0,0,0,1,1\n\n0,0,0,1,2", "line 5: pixel 0,0 is already on line 3"},
		{fl3733, "", header + ",color\n0,0,0,1,1,g\n0,0,0,1,2,g", "line 3: color g of pixel 0,0 is already on line 2"},
		{fl3733, "", header + "\n0,0,1,2,3\n1,0,1,2,3", "line 3: chip 1, sw 2, cs 3 is already on line 2"},
		{fl3733, "", header + "\n0,0,0,0,1\n0,0,0,1", "line 2: sw: \"0\" is not a whole number from 1 to 12\nline 3: cs is missing"},
		{fl3733, "", header + "\n256,0,0,1,1", `line 2: x: "256" is not a whole number from 0 to 255`},
		{fl3733, "", header + "\n0,0.5,0,1,1", `line 2: y: "0.5" is not a whole number from 0 to 255`},
		{fl3733, "", header + "\n0,0,2,1,1", `line 2: chip: "2" is not a whole number from 0 to 1`},
		{fl3733, "", header + "\n0,0,0,1,1,5", "line 2: 6 cells under a header of 5"},
		{fl3733, "", header + "\n\"0,0,0,1,1\n1,0,0,1,2", `line 2: extraneous or missing " in quoted-field`},
		{fl3733, "", header + ",color\n0,0,0,1,1,w", `line 2: color: "w" is not r, g or b`},
		{fl3749, "", header + ",scale\n0,0,0,1,1,0", `line 2: scale: "0" is not 1 to 255, or a percentage such as 80%`},
		{fl3733, "", header + "\n#REF!,0,0,1,1\n#1,0,0,1,1", `line 2: x: "#ref!" is not a number`},
		{psw2, "", header + "\n0,0,0,1,1", "line 2: sw 1 is not among the lines that the chip is set to scan"},
	} {
		if _, err := ParseMap([]byte(tt.text), tt.spec, 2, tt.color); err == nil || err.Error() != tt.want {
			t.Errorf("%q:\n got %v\nwant %s", tt.text, err, tt.want)
		}
	}
}

func FuzzParseMap(f *testing.F) {
	for _, text := range savedMaps {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := ParseMap(data, fl3749, 2, "")
		if err != nil {
			return
		}
		within := func(n, limit int) bool { return n >= 0 && n < limit }
		pixels, dots := map[[3]int]bool{}, map[[3]int]bool{}
		for _, d := range l.Dots {
			pixels[[3]int{d.X, d.Y, d.Color}], dots[[3]int{d.Chip, d.Line, d.Channel}] = true, true
			if !within(d.X, min(l.Width, 256)) || !within(d.Y, min(l.Height, 256)) || !within(d.Color, 3) ||
				!within(d.Chip, 2) || !within(d.Line, 4) || !within(d.Channel, 24) || d.Scale == 0 {
				t.Fatalf("%+v is out of range", d)
			}
		}
		if len(l.Dots) == 0 || len(pixels) != len(l.Dots) || len(dots) != len(l.Dots) {
			t.Fatalf("no dots, or one twice: %+v", l.Dots)
		}
	})
}
