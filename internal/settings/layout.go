package settings

import (
	"fmt"
	"regexp"
	"strconv"

	"ledagent/internal/board/layout"
	"ledagent/internal/sys/textfile"
)

// grid is how a panel's chips or boards are arranged. The zero value puts them
// all in one row.
type grid struct{ columns, rows int }

var gridPattern = regexp.MustCompile(`^(\d{1,3})\s*[x×*]\s*(\d{1,3})$`)

func parseGrid(s string) (grid, error) {
	var g grid
	if match := gridPattern.FindStringSubmatch(keyword(s)); match != nil {
		// The pattern matches only digits, so Atoi cannot fail.
		g.columns, _ = strconv.Atoi(match[1])
		g.rows, _ = strconv.Atoi(match[2])
	}
	if g.columns == 0 || g.rows == 0 {
		return grid{}, fmt.Errorf("%.40q is not columns by rows of chips, such as 2x2", s)
	}
	return g, nil
}

// checkLayout works out which LED is which pixel: from the wiring map if there
// is one, else from the board's wiring, and else from the chip's own matrix.
func (raw RawPanel) checkLayout(r report, p Panel, g grid, color string) layout.Layout {
	chips := countChips(p.Devices)
	if isSet(raw.Map) {
		readMap := func(path string) (layout.Layout, error) {
			data, err := textfile.Read(path)
			if err != nil {
				return layout.Layout{}, err
			}
			mapped, err := layout.ParseMap(data, p.Spec, chips, color)
			return mapped, inFile(path, err)
		}
		return read(r, "MAP", raw.Map, "", readMap)
	}

	if cells := g.columns * g.rows; cells > 0 && cells != chips {
		r.failf("GRID", "%dx%d needs %d chips, but BUS, ADDRESS and CHAIN give %d", g.columns, g.rows, cells, chips)
		return layout.Layout{}
	}
	if p.Board.Name != "" {
		oneBoard, err := p.Board.Layout(p.Spec)
		r.fail("BOARD", err)
		return oneBoard.Tiled(chips, g.columns)
	}
	tiled, err := layout.Grid(p.Spec, chips, g.columns, color)
	r.fail("GRID", err)
	return tiled
}
