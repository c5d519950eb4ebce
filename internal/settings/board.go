package settings

import (
	"fmt"
	"strings"

	"ledagent/hw/parts"
	"ledagent/internal/board/preset"
)

var boardSpelling = strings.NewReplacer(" ", "-", "_", "-", "×", "x")

func parseBoard(s string) (preset.Board, error) {
	name := boardSpelling.Replace(keyword(s))
	if board, ok := preset.Lookup(name); ok {
		return board, nil
	}
	if _, ok := parts.Lookup(name); ok {
		return preset.Board{}, fmt.Errorf("%.40q is a chip, so give it as CHIP", s)
	}
	var names []string
	for _, board := range preset.All() {
		names = append(names, board.Name)
	}
	return preset.Board{}, fmt.Errorf("%.40q is not one of %s; the nearest is %s", s, strings.Join(names, ", "), nearest(name, names))
}

// withBoard fills in what a preset gives. Its chip and wiring are facts, and
// the rest are defaults.
func (raw RawPanel) withBoard(r report, board preset.Board) RawPanel {
	if board.Name == "" {
		return raw
	}
	if isSet(raw.Chip) && keyword(raw.Chip) != board.Chip {
		r.failf("CHIP", "set either this or BOARD; the %s has an %s", board.Name, board.Chip)
	}
	if isSet(raw.Color) {
		r.failf("COLOR", "set either this or BOARD, which has its own colours")
	}
	if isSet(raw.Map) {
		r.failf("MAP", "set either this or BOARD, which has its own wiring")
	}
	raw.Chip, raw.Color, raw.Map = board.Chip, "", ""
	orDefault := func(value *string, format string, def any) {
		if !isSet(*value) {
			*value = fmt.Sprintf(format, def)
		}
	}
	orDefault(&raw.Address, "%#x", board.Addresses[0])
	orDefault(&raw.RsetOhms, "%g", board.RsetOhms)
	orDefault(&raw.MaxCurrentMA, "%g", board.MaxCurrentMA)
	return raw
}
