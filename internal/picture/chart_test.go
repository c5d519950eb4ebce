package picture

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestChart(t *testing.T) {
	gap := math.NaN()
	for name, tt := range map[string]struct {
		chart Chart
		want  string
	}{
		"both signs":       {Chart{Values: []float64{3, 0, -2}}, "#.. #.. #.. ..# ..#"},
		"all negative":     {Chart{Values: []float64{-5, -1, -3}}, "### #.# #.# #.. #.."},
		"flat negative":    {Chart{Values: []float64{-4, -4, -4}}, "### ### ### ### ###"},
		"barely negative":  {Chart{Values: []float64{100, 1, -1}}, "#.. #.. #.. ##. ..#"},
		"barely positive":  {Chart{Values: []float64{-100, -1, 1}}, "..# ##. #.. #.. #.."},
		"symmetric":        {Chart{Values: []float64{5, -5, 1}}, "#.. #.# ... .#. .#."},
		"gap":              {Chart{Values: []float64{5, gap, 1}}, "#.. #.. #.. #.. #.#"},
		"fixed scale":      {Chart{Values: []float64{99, 10, -99}, Min: new(-20.0), Max: new(30.0)}, "#.. #.. ##. ..# ..#"},
		"below zero":       {Chart{Values: []float64{-10, -12, -20}, Min: new(-20.0), Max: new(-10.0)}, ".## ..# ..# ..# ..#"},
		"fitted":           {Chart{Values: []float64{990, 1005, 1020}, FitMin: true}, "..# ..# .## .## ###"},
		"fitted, negative": {Chart{Values: []float64{-6, -4, 2}, FitMin: true}, "..# ..# ..# .## ###"},
		"fitted, flat":     {Chart{Values: []float64{7, gap, 7}, FitMin: true}, "... ... ... ... #.#"},
		"fitted to a max":  {Chart{Values: []float64{10, 12, 99}, FitMin: true, Max: new(18.0)}, "..# ..# ..# .## ###"},
		"fitted to shown":  {Chart{Values: []float64{-99, 1, 2, 3}, FitMin: true}, "..# ..# .## .## ###"},
		"one row":          {Chart{Values: []float64{3, 0, -2}, Area: &Box{0, 1, 3, 1}}, "... #.# ... ... ..."},
		"no rows":          {Chart{Values: []float64{3, 0, -2}, FitMin: true, Area: &Box{0, 1, 3, 0}}, "... ... ... ... ..."},
	} {
		t.Run(name, func(t *testing.T) {
			c := NewCanvas(Format{3, 5, false})
			tt.chart.Ink = fullInk
			c.Draw([]Op{tt.chart})
			wantArt(t, c, tt.want)
		})
	}
}

func TestEveryValueButZeroHasABarOnItsSide(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6).Filter(func(v float64) bool { return v == 0 || math.Abs(v) > 1e-9 }), 1, 8).Draw(t, "values")
		rows := rapid.Int64Range(2, 24).Draw(t, "rows")
		scale := Chart{}.scale(values, rows)
		for _, a := range values {
			top, height := scale.bar(a)
			if (height == 0) != (a == 0) || top < 0 || top+height > rows {
				t.Fatalf("%v has %d rows from row %d", a, height, top)
			}
			for _, b := range values {
				otherTop, otherHeight := scale.bar(b)
				if a > 0 && b < 0 && top+height > otherTop || a*b > 0 && math.Abs(a) > math.Abs(b) && height < otherHeight {
					t.Fatalf("the bars of %v and %v are out of order", a, b)
				}
			}
		}
	})
}
