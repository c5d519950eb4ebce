package settings

import (
	"fmt"
	"slices"
	"strings"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/layout"
)

// check reads one panel's settings. The result is complete only if it reports
// no problem.
func (raw RawPanel) check(r report, taken claims) Panel {
	board := read(r, "BOARD", raw.Board, "", parseBoard)
	raw = raw.withBoard(r, board)

	// These settings mean the same for every chip.
	p := Panel{
		Name:    raw.Name,
		Board:   board,
		Ambient: raw.checkAmbient(r),
		Keep:    read(r, "ON_EXIT", raw.OnExit, "blank", oneOf("blank", "keep")) == "keep",
		Sync:    read(r, "SYNC", raw.Sync, "false", parseBool),
		Tuning:  raw.checkTunables(r),
	}
	if p.Tuning.MaxTempC <= p.Ambient.Celsius {
		r.warnf("MAX_TEMP_C", "is not above AMBIENT_C, so the panel will stay dark")
	}
	color := read(r, "COLOR", raw.Color, "", layout.ParseColor)
	grid := read(r, "GRID", raw.Grid, "", parseGrid)
	if isSet(raw.Grid) && isSet(raw.Map) {
		r.failf("GRID", "set either this or MAP, which places every LED itself")
	}

	// The rest depend on the chip.
	part, err := parsePart(raw.Chip)
	if err != nil {
		// With a bad BOARD, which is reported already, CHIP is not required.
		if isSet(raw.Chip) || !isSet(raw.Board) {
			r.fail("CHIP", err)
		}
		raw.checkWithoutPart(r)
		return p
	}
	p.Part = part
	p.Devices = raw.checkDevices(r, part, taken)
	p.Pins = raw.checkPins(r, part, taken)
	p.Circuit = raw.checkCircuit(r, part)
	if !isSet(raw.SupplyVolts) && part.MaxVolts > maxLogicVolts && hasRealBus(p.Devices) {
		r.warnf("SUPPLY_VOLTS", "is not set, so the heat limit assumes 5 V, but the %s takes up to %g V; set it and LED_VOLTS",
			part.Name, part.MaxVolts)
	}
	p.Tuning.Options, p.Spec = applyOptions(part, defaultOptions(part), raw.givenOptions(), r.fail)
	if p.Sync && p.Spec.NoSync {
		r.failf("SYNC", "the %s has no SYNC pin", part.Name)
	}
	// The layout needs the number of chips and their size, which a problem above may have left unknown.
	if p.Devices != nil && p.Spec.Dots() > 0 {
		p.Layout = raw.checkLayout(r, p, grid, color)
	}
	return p
}

// checkWithoutPart is for a panel whose chip is unknown. It reports the
// settings that would be wrong with every chip, so that the user learns of
// them now, and not only after correcting CHIP.
func (raw RawPanel) checkWithoutPart(r report) {
	all := parts.All()
	common := raw.problemsWith(all[0], r.prefix)
	for _, part := range all[1:] {
		atFault := map[string]bool{}
		for _, problem := range raw.problemsWith(part, r.prefix) {
			atFault[variableAtFault(problem)] = true
		}
		common = slices.DeleteFunc(common, func(problem error) bool { return !atFault[variableAtFault(problem)] })
	}
	r.problems = append(r.problems, common...)
}

// problemsWith returns the problems that the panel would have if its chip were part.
func (raw RawPanel) problemsWith(part hw.Part, prefix string) []error {
	trial := newReport(prefix)
	raw.checkDevices(trial, part, newClaims())
	raw.checkCircuit(trial, part)
	applyOptions(part, defaultOptions(part), raw.givenOptions(), trial.fail)
	return trial.problems
}

// variableAtFault returns the name with which a problem in a report starts.
func variableAtFault(problem error) string {
	name, _, _ := strings.Cut(problem.Error(), ":")
	return name
}

func parsePart(s string) (hw.Part, error) {
	all := partNames(func(hw.Part) bool { return true })
	if !isSet(s) {
		return hw.Part{}, fmt.Errorf("is required unless there is a BOARD; one of %s", all)
	}
	if _, err := parseBoard(s); err == nil {
		return hw.Part{}, fmt.Errorf("%.40q is a board, so give it as BOARD", s)
	}
	part, ok := parts.Lookup(keyword(s))
	if !ok {
		return hw.Part{}, fmt.Errorf("%.40q is not one of %s", s, all)
	}
	return part, nil
}

// partNames returns the names of the parts that match, separated by commas.
func partNames(match func(hw.Part) bool) string {
	var names []string
	for _, part := range parts.All() {
		if match(part) {
			names = append(names, part.Name)
		}
	}
	return strings.Join(names, ", ")
}
