package settings

import (
	"fmt"
	"slices"
	"strings"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/layout"
)

func (raw RawPanel) check(r report, taken claims) Panel {
	board := read(r, "BOARD", raw.Board, "", parseBoard)
	raw = raw.withBoard(r, board)
	p := Panel{
		Name:    raw.Name,
		Board:   board,
		Ambient: raw.ambient(r),
		Keep:    read(r, "ON_EXIT", raw.OnExit, "blank", oneOf("blank", "keep")) == "keep",
		Sync:    read(r, "SYNC", raw.Sync, "false", parseBool),
		Tuning:  raw.tuning(r),
	}
	if p.Tuning.MaxTempC <= p.Ambient.Celsius {
		r.warnf("MAX_TEMP_C", "is not above AMBIENT_C, so the panel will stay dark")
	}
	color := read(r, "COLOR", raw.Color, "", layout.ParseColor)
	grid := read(r, "GRID", raw.Grid, "", parseGrid)
	if isSet(raw.Grid) && isSet(raw.Map) {
		r.failf("GRID", "set either this or MAP, which places every LED itself")
	}

	part, err := parsePart(raw.Chip)
	if err != nil {
		if isSet(raw.Chip) || !isSet(raw.Board) {
			r.fail("CHIP", err)
		}
		raw.checkWithoutPart(r)
		return p
	}
	p.Part = part
	p.Devices = raw.devices(r, part, taken)
	p.Pins = raw.pins(r, part, taken)
	p.Circuit = raw.circuit(r, part)
	if !isSet(raw.SupplyVolts) && part.MaxVolts > maxLogicVolts && hasRealBus(p.Devices) {
		r.warnf("SUPPLY_VOLTS", "is not set, so the heat limit assumes 5 V, but the %s takes up to %g V; set it and LED_VOLTS",
			part.Name, part.MaxVolts)
	}
	p.Tuning.Options, p.Spec = applyOptions(part, defaultOptions(part), raw.givenOptions(), r.fail)
	if p.Sync && p.Spec.NoSync {
		r.failf("SYNC", "the %s has no SYNC pin", part.Name)
	}
	if p.Devices != nil && p.Spec.Dots() > 0 {
		p.Layout = raw.layout(r, p, grid, color)
	}
	return p
}

// checkWithoutPart finds the problems that a panel would have with every part,
// so that a wrong CHIP does not hide them.
func (raw RawPanel) checkWithoutPart(r report) {
	var common []error
	for i, part := range parts.All() {
		trial := report{&findings{}, r.prefix}
		raw.devices(trial, part, newClaims())
		raw.circuit(trial, part)
		applyOptions(part, defaultOptions(part), raw.givenOptions(), trial.fail)
		if i == 0 {
			common = trial.problems
		}
		common = slices.DeleteFunc(common, func(err error) bool {
			name, _, _ := strings.Cut(err.Error(), ":")
			return !slices.ContainsFunc(trial.problems, func(e error) bool { return strings.HasPrefix(e.Error(), name+":") })
		})
	}
	r.problems = append(r.problems, common...)
}

func parsePart(s string) (hw.Part, error) {
	all := partsWhere(func(hw.Part) bool { return true })
	if !isSet(s) {
		return hw.Part{}, fmt.Errorf("is required unless there is a BOARD; one of %s", all)
	}
	part, ok := parts.Lookup(keyword(s))
	if _, err := parseBoard(s); err == nil {
		return hw.Part{}, fmt.Errorf("%.40q is a board, so give it as BOARD", s)
	}
	if !ok {
		return hw.Part{}, fmt.Errorf("%.40q is not one of %s", s, all)
	}
	return part, nil
}

// partsWhere lists the names of the parts that pass a test.
func partsWhere(test func(hw.Part) bool) string {
	var names []string
	for _, part := range parts.All() {
		if test(part) {
			names = append(names, part.Name)
		}
	}
	return strings.Join(names, ", ")
}
