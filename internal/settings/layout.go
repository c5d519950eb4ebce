package settings

import (
	"fmt"
	"regexp"
	"strconv"

	"ledagent/internal/board/layout"
	"ledagent/internal/sys/textfile"
)

var gridPattern = regexp.MustCompile(`^(\d{1,3})\s*[x×*]\s*(\d{1,3})$`)

// grid is zero for all chips in one row.
type grid struct{ columns, rows int }

func parseGrid(s string) (g grid, err error) {
	if match := gridPattern.FindStringSubmatch(keyword(s)); match != nil {
		g.columns, _ = strconv.Atoi(match[1])
		g.rows, _ = strconv.Atoi(match[2])
	}
	if g.columns*g.rows == 0 {
		return grid{}, fmt.Errorf("%.40q is not columns by rows of chips, such as 2x2", s)
	}
	return g, nil
}

func (raw RawPanel) layout(r report, p Panel, g grid, color string) layout.Layout {
	spec, chips := p.Spec, countChips(p.Devices)
	if isSet(raw.Map) {
		return read(r, "MAP", raw.Map, "", func(path string) (layout.Layout, error) {
			data, err := textfile.Read(path)
			if err != nil {
				return layout.Layout{}, err
			}
			l, err := layout.ParseMap(data, spec, chips, color)
			return l, inFile(path, err)
		})
	}
	if g.columns > 0 && g.columns*g.rows != chips {
		r.failf("GRID", "%dx%d needs %d chips, but BUS, ADDRESS and CHAIN give %d", g.columns, g.rows, g.columns*g.rows, chips)
		return layout.Layout{}
	}
	if p.Board.Name != "" {
		one, err := p.Board.Layout(spec)
		r.fail("BOARD", err)
		return one.Tiled(chips, g.columns)
	}
	l, err := layout.Grid(spec, chips, g.columns, color)
	r.fail("GRID", err)
	return l
}
