package settings

import (
	"fmt"
	"strings"

	"ledagent/hw/parts"
	"ledagent/internal/board/preset"
)

// boardSpelling lets a board be named as on its box, such as "RGB Matrix 13×9".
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
	err := fmt.Errorf("%.40q is not one of %s", s, strings.Join(names, ", "))
	if meant, ok := likelyMeant(name, names); ok {
		err = fmt.Errorf("%w; the nearest is %s", err, meant)
	}
	return preset.Board{}, err
}

// withBoard returns the panel's settings with those that its board gives. The
// board fixes the chip, the colours and the wiring, so a setting that
// contradicts these is a problem. Its address, resistor and current limit are
// only defaults.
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
	raw.Chip = board.Chip
	raw.Color = ""
	raw.Map = ""

	if !isSet(raw.Address) {
		raw.Address = fmt.Sprintf("%#x", board.Addresses[0])
	}
	if !isSet(raw.RsetOhms) {
		raw.RsetOhms = fmt.Sprintf("%g", board.RsetOhms)
	}
	if !isSet(raw.MaxCurrentMA) {
		raw.MaxCurrentMA = fmt.Sprintf("%g", board.MaxCurrentMA)
	}
	return raw
}
