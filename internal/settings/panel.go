package settings

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/thermal"
	"ledagent/internal/sys/textfile"
)

// maxLogicVolts is the highest supply that the default of 5 V is a fair guess for.
const maxLogicVolts = 5.5

var gridPattern = regexp.MustCompile(`^(\d{1,3})\s*[x×*]\s*(\d{1,3})$`)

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

// inFile puts a path before each of the joined errors.
func inFile(path string, err error) error {
	var errs []error
	for _, err := range split(err) {
		errs = append(errs, fmt.Errorf("%s: %w", path, err))
	}
	return errors.Join(errs...)
}

func (raw RawPanel) circuit(r report, part hw.Part) thermal.Circuit {
	before := len(r.problems)
	c := thermal.Circuit{
		SupplyVolts: read(r, "SUPPLY_VOLTS", raw.SupplyVolts, "5", between(part.MinVolts, part.MaxVolts, "v")),
		LEDVolts:    read(r, "LED_VOLTS", raw.LEDVolts, "3.5", between(0, part.MaxVolts, "v")),
	}
	if c.LEDVolts >= c.SupplyVolts && len(r.problems) == before {
		r.failf("LED_VOLTS", "%g V must be below SUPPLY_VOLTS, which is %g V", c.LEDVolts, c.SupplyVolts)
	}
	c.RsetOhms = read(r, "RSET_OHMS", raw.RsetOhms, fmt.Sprint(part.RsetOhms), parseOhms)
	c.ThetaJA = read(r, "THETA_JA", raw.ThetaJA, fmt.Sprint(part.ThetaJA), between(1, 1000, "°c/w", "c/w", "k/w"))
	return c
}

func (raw RawPanel) ambient(r report) Ambient {
	a := Ambient{
		Celsius: read(r, "AMBIENT_C", raw.AmbientC, "25", between(-40, 125, "°c", "c")),
		File:    strings.TrimSpace(raw.AmbientFile),
		Topic:   read(r, "AMBIENT_TOPIC", raw.AmbientTopic, "", parseTopic),
	}
	if a.File != "" && a.Topic != "" {
		r.failf("AMBIENT_TOPIC", "set either this or AMBIENT_FILE")
	}
	return a
}
