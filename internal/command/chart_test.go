package command

import (
	"slices"
	"strings"
	"testing"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// barHeights returns how many pixels a drawing lights in each column.
func barHeights(cmd Command, f picture.Format) []int {
	c := picture.NewCanvas(f)
	c.Draw(cmd.Action.(*Draw).Ops)
	heights := make([]int, f.Width)
	for i, p := range c.Pix {
		if p != (picture.Pixel{}) {
			heights[i%f.Width]++
		}
	}
	return heights
}

func TestCharts(t *testing.T) {
	f := picture.Format{Width: 5, Height: 7}
	for keys, want := range map[string][]int{
		`"chart":[7,null,"unknown",[1],"2"]`:                         {7, 0, 0, 0, 2},
		`"chart":[990,1000,null,1010,1020],"min":"Auto"`:             {1, 3, 0, 5, 7},
		`"chart":[1,2,3,4,7],"min":null,"max":"auto"`:                {1, 2, 3, 4, 7},
		`"chart":[null,null,null,null,null],"min":"auto"`:            {0, 0, 0, 0, 0},
		`"chart":[1e300,-1e300,1e999,"NaN",true],"region":[0,0,5,6]`: {3, 3, 0, 0, 0},
	} {
		cmd := load(t, topics.Draw, "[{"+keys+"}]", f)
		if got := barHeights(cmd, f); !slices.Equal(got, want) || cmd.Warnings != nil {
			t.Errorf("%s gives %v, and warns %q", keys, got, cmd.Warnings)
		}
	}
}

func TestAChartWarnsOfWhatItLeavesOut(t *testing.T) {
	f := picture.Format{Width: 17, Height: 7}
	prices := `"chart":[` + strings.Repeat("1,", 23) + `1]`
	for keys, want := range map[string]string{
		prices:                          "the chart has columns for 17 of its 24 values, so it leaves out the first 7",
		prices + `,"region":[7,0,10,7]`: "the chart has columns for 10 of its 24 values, so it leaves out the first 14",
	} {
		for _, name := range []topics.Command{topics.Draw, topics.Page} {
			if got := load(t, name, `{"ops":[{`+keys+`}]}`, f).Warnings; !slices.Equal(got, []string{want}) {
				t.Errorf("%s %s warns %q", name, keys, got)
			}
		}
	}
}
