package picture

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ledagent/internal/picture/font"
)

func TestDraw(t *testing.T) {
	const vast = MaxCoordinate
	ink := fullInk
	for name, tt := range map[string]struct {
		ops  []Op
		want string
	}{
		"rect":          {[]Op{Rect{Box{1, 0, 4, 3}, false, ink}}, ".#### .#..# .#### ..... ....."},
		"filled rect":   {[]Op{Rect{Box{-9, 2, 12, 9}, true, red}}, "..... ..... RRR.. RRR.. RRR.."},
		"empty rect":    {[]Op{Rect{Box{1, 1, 0, 3}, false, ink}}, "..... ..... ..... ..... ....."},
		"vast rect":     {[]Op{Rect{Box{1, 3, vast, vast}, false, ink}}, "..... ..... ..... .#### .#..."},
		"line":          {[]Op{Line{4, 0, 0, 1, ink}}, "..### ##... ..... ..... ....."},
		"steep line":    {[]Op{Line{0, 0, 1, 3, ink}}, "#.... #.... .#... .#... ....."},
		"point":         {[]Op{Line{1, 1, 1, 1, ink}, Circle{3, 3, 0, false, ink}}, "..... .#... ..... ...#. ....."},
		"vast line":     {[]Op{Line{-vast, -vast, vast, vast, ink}}, "#.... .#... ..#.. ...#. ....#"},
		"circle":        {[]Op{Circle{2, 2, 2, false, ink}}, ".###. #...# #...# #...# .###."},
		"disc":          {[]Op{Circle{2, 2, 1, true, ink}}, "..... ..#.. .###. ..#.. ....."},
		"vast circle":   {[]Op{Circle{2, vast, vast - 1, false, ink}}, "..... ##### ..... ..... ....."},
		"label":         {[]Op{TextStamp{"L", 1, 1, nil, ink}}, "..... .#... .#... .#... .###."},
		"named font":    {[]Op{TextStamp{"L", 0, 0, font.Faces()[2], ink}}, "#.... #.... #.... #.... ###.."},
		"far label":     {[]Op{TextStamp{"L", 1 << 32, -vast, nil, ink}}, "..... ..... ..... ..... ....."},
		"stamp":         {[]Op{Stamp{-1, 1, &Canvas{Format: Format{3, 1, true}, Pix: []Pixel{red, green, blue}}}}, "..... GB... ..... ..... ....."},
		"progress back": {[]Op{Progress{Percent: 900, Ink: ink}, Progress{Percent: 42, Ink: ink}}, "..... ..... ..... ..... ##..."},
		"progress area": {[]Op{Progress{1, &Box{1, 0, 4, 2}, ink}}, ".#... .#... ..... ..... ....."},
		"chart":         {[]Op{Chart{Values: []float64{3, 5, 2}, Ink: ink}}, ".#... .#... ##... ###.. ###.."},
		"long chart":    {[]Op{Chart{Values: []float64{99, 0, 1, 2, 3, 5}, Ink: ink}}, "....# ....# ...## ..### .####"},
		"chart scale":   {[]Op{Chart{Values: []float64{21, 30}, Min: new(20.0), Max: new(25.0), Ink: ink}}, "..##. ..##. ..##. ..##. ####."},
		"flat chart":    {[]Op{Chart{Values: []float64{0, 0}, Ink: ink}, Chart{}}, "..... ..... ..... ..... ....."},
	} {
		t.Run(name, func(t *testing.T) {
			c := NewCanvas(Format{5, 5, true})
			c.Draw(tt.ops)
			wantArt(t, c, tt.want)
		})
	}
}

func TestClippingChangesNoPixel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const margin = 60
		n := rapid.SliceOfN(rapid.Int64Range(-25, 25), 4, 4).Draw(t, "numbers")
		ops := func(d int64) []Op {
			return []Op{
				Line{n[0] + d, n[1] + d, n[2] + d, n[3] + d, red},
				Circle{n[0] + d, n[1] + d, abs(n[2]), false, green},
				Rect{Box{n[0] + d, n[1] + d, abs(n[2]), abs(n[3])}, false, blue},
			}
		}
		small, large := NewCanvas(Format{8, 6, true}), NewCanvas(Format{2 * margin, 2 * margin, true})
		small.Draw(ops(0))
		large.Draw(ops(margin))
		for y := range small.Height {
			if !slices.Equal(small.Pix[y*8:][:8], large.Pix[(y+margin)*large.Width+margin:][:8]) {
				t.Fatalf("row %d differs from the unclipped drawing", y)
			}
		}
	})
}
