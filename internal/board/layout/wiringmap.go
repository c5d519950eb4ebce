package layout

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"ledagent/hw"
	"ledagent/internal/sys/textfile"
	"ledagent/topics"
)

const (
	// maxMapSide is the greatest width and height, in pixels.
	maxMapSide = 256
	// maxProblems keeps a wrong file from causing an error for each of its lines.
	maxProblems = 10
)

// ParseMap reads a wiring map: a CSV file with a row for each fitted LED. With
// an empty color, the map decides whether the panel has colours. The error
// joins the first few problems, each with its line.
func ParseMap(data []byte, spec hw.Spec, chips int, color string) (Layout, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return Layout{}, err
	}
	t, err := openTable(text)
	if err != nil {
		return Layout{}, err
	}
	if color == "" && t.has("color") {
		color = primaries
	}
	color, err = ParseColor(color)
	if err != nil {
		return Layout{}, err
	}
	m := mapper{
		Layout:     Layout{Color: color, Chips: chips},
		spec:       spec,
		placeLines: map[place]int{},
		pinLines:   map[pins]int{},
	}
	if err := m.checkHeader(t); err != nil {
		return Layout{}, fmt.Errorf("line %d: %w", t.headerLine, err)
	}

	var problems []error
	for len(problems) < maxProblems {
		r, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			problems = append(problems, err)
			continue
		}
		if err := m.add(r); err != nil {
			problems = append(problems, fmt.Errorf("line %d: %w", r.line, err))
		}
	}
	if len(problems) > 0 {
		return Layout{}, errors.Join(problems...)
	}
	if len(m.Dots) == 0 {
		return Layout{}, fmt.Errorf("line %d: no LED is listed under the header", t.headerLine)
	}
	return m.Layout, nil
}

// mapper builds a layout row by row.
type mapper struct {
	Layout
	spec hw.Spec
	// placeLines and pinLines hold the line of the file that listed each, since
	// neither may be listed twice.
	placeLines map[place]int
	pinLines   map[pins]int
}

// place is where an LED is in the picture.
type place struct{ x, y, color int }

// pins is where an LED is wired.
type pins struct{ chip, line, channel int }

func (m *mapper) checkHeader(t *table) error {
	missing := slices.DeleteFunc([]string{"x", "y", "chip", "sw", "cs"}, func(column string) bool {
		optional := column == "chip" && m.Chips == 1
		return optional || t.has(column)
	})
	switch {
	case len(missing) > 0:
		return fmt.Errorf("the header lacks %s", strings.Join(missing, ", "))
	case m.Color != topics.Mono && !t.has("color"):
		return fmt.Errorf("the header lacks color, which COLOR=%s needs", m.Color)
	case m.Color == topics.Mono && t.has("color"):
		return errors.New("there is a color column, but COLOR is mono")
	case t.has("scale") && !m.spec.DotCorrection:
		return errors.New("there is a scale column, but this chip has no dot correction")
	}
	return nil
}

// add adds the LED of a row to the layout.
func (m *mapper) add(r row) error {
	d, err := m.parse(r)
	if err != nil {
		return err
	}
	at := place{d.X, d.Y, d.Color}
	wiredTo := pins{d.Chip, d.Line, d.Channel}
	if first, taken := m.placeLines[at]; taken {
		name := fmt.Sprintf("pixel %d,%d", d.X, d.Y)
		if m.Color != topics.Mono {
			name = fmt.Sprintf("color %c of %s", primaries[d.Color], name)
		}
		return fmt.Errorf("%s is already on line %d", name, first)
	}
	if first, taken := m.pinLines[wiredTo]; taken {
		return fmt.Errorf("chip %d, sw %d, cs %d is already on line %d",
			d.Chip, d.Line+m.spec.FirstPin, d.Channel+m.spec.FirstPin, first)
	}
	m.placeLines[at] = r.line
	m.pinLines[wiredTo] = r.line
	m.Dots = append(m.Dots, d)
	m.Width, m.Height = max(m.Width, d.X+1), max(m.Height, d.Y+1)
	return nil
}

func (m *mapper) parse(r row) (Dot, error) {
	if m.Chips == 1 && r.cells["chip"] == "" {
		r.cells["chip"] = "0"
	}
	var d Dot
	for _, column := range []struct {
		name string
		into *int
		// The file numbers count values from first, and a Dot numbers them from 0.
		first, count int
	}{
		{"x", &d.X, 0, maxMapSide},
		{"y", &d.Y, 0, maxMapSide},
		{"chip", &d.Chip, 0, m.Chips},
		{"sw", &d.Line, m.spec.FirstPin, m.spec.Lines},
		{"cs", &d.Channel, m.spec.FirstPin, m.spec.Channels},
	} {
		n, err := r.integer(column.name, column.first, column.first+column.count-1)
		if err != nil {
			return Dot{}, err
		}
		*column.into = n - column.first
	}
	if !slices.Contains(m.spec.Scanned, d.Line) {
		return Dot{}, fmt.Errorf("sw %d is not among the lines that the chip is set to scan", d.Line+m.spec.FirstPin)
	}
	if m.Color != topics.Mono {
		i := slices.Index([]string{"r", "g", "b", "red", "green", "blue"}, r.cells["color"])
		if i < 0 {
			return Dot{}, fmt.Errorf("color: %.40q is not r, g or b", r.cells["color"])
		}
		d.Color = i % len(primaries)
	}
	scale, ok := parseScale(r.cells["scale"])
	if !ok {
		return Dot{}, fmt.Errorf("scale: %.40q is not 1 to 255, or a percentage such as 80%%", r.cells["scale"])
	}
	d.Scale = scale
	return d, nil
}

// integer reads a cell that must hold a whole number in a range.
func (r row) integer(column string, lowest, highest int) (int, error) {
	cell := r.cells[column]
	if cell == "" {
		return 0, fmt.Errorf("%s is missing", column)
	}
	// A pin may be written as in a schematic: SW3, PSW3 or CS12.
	if number, ok := strings.CutPrefix(strings.TrimPrefix(cell, "p"), column); ok && number != "" {
		cell = number
	}
	n, err := textfile.Integer(cell, lowest, highest)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", column, err)
	}
	return n, nil
}

// parseScale reads a dot correction: 1 to 255, a percentage, or nothing for none.
func parseScale(cell string) (scale uint8, ok bool) {
	if cell == "" {
		return fullScale, true
	}
	if number, isPercentage := strings.CutSuffix(cell, "%"); isPercentage {
		percent, err := textfile.Number(number)
		if err != nil || !(percent > 0 && percent <= 100) {
			return 0, false
		}
		return uint8(max(1, math.Round(percent*fullScale/100))), true
	}
	n, err := textfile.Integer(cell, 1, fullScale)
	return uint8(n), err == nil
}
