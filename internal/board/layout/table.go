package layout

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

const (
	separators = ",;\t|"
	// maxTitleLines bounds the search for the header.
	maxTitleLines = 100
)

var (
	columnNames = []string{"x", "y", "chip", "sw", "cs", "color", "scale"}
	synonyms    = map[string]string{"psw": "sw", "colour": "color"}
	// failedFormula starts a row that would otherwise pass for a comment.
	failedFormula = regexp.MustCompile(`(?m)^(#(?:N/?[AV]|[A-Z/0]+[!?]|##+))([,;\t|])`)
)

// table reads the rows of a map that follow its header.
type table struct {
	reader *csv.Reader
	// header has the name of each column, and headerLine counts from 1.
	header     []string
	headerLine int
}

// openTable takes for the header the first line, split at any separator, that
// names the most columns. What is above it is a title.
func openTable(text string) (*table, error) {
	text = failedFormula.ReplaceAllString(text, `"$1"$2`)
	var t table
	number, most := 0, 1
	for line := range strings.Lines(text) {
		if number++; number > maxTitleLines {
			break
		}
		text = text[len(line):]
		for _, separator := range separators {
			// A commented-out header still counts. A line that does not parse has no cells.
			cells, _ := newReader(strings.TrimPrefix(line, "#"), separator).Read()
			if header, known := nameColumns(cells); known > most {
				most = known
				t = table{reader: newReader(text, separator), header: header, headerLine: number}
			}
		}
	}
	if t.reader == nil {
		return nil, errors.New("line 1: no header; the map must start with x,y,chip,sw,cs")
	}
	for i, name := range t.header {
		if slices.Contains(columnNames, name) && slices.Index(t.header, name) < i {
			return nil, fmt.Errorf("line %d: two columns are called %s", t.headerLine, name)
		}
		// Other columns are notes, but this one would be missed in silence.
		if name != "scale" && strings.HasPrefix(name, "scal") {
			return nil, fmt.Errorf("line %d: the column %.40q must be called scale", t.headerLine, name)
		}
	}
	return &t, nil
}

func newReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.Comment, r.FieldsPerRecord = separator, '#', -1
	// With tabs, trimming would swallow empty cells.
	r.TrimLeadingSpace = separator != '\t'
	return r
}

func nameColumns(cells []string) (header []string, known int) {
	for _, cell := range cells {
		name := clean(cell)
		if usual, ok := synonyms[name]; ok {
			name = usual
		}
		header = append(header, name)
	}
	for _, name := range columnNames {
		if slices.Contains(header, name) {
			known++
		}
	}
	return header, known
}

func clean(cell string) string {
	return strings.ToLower(strings.Trim(cell, " \t\n\u00a0\u200b\"'‘’“”"))
}

func (t *table) has(column string) bool { return slices.Contains(t.header, column) }

// row is the cells of one line, by column name.
type row struct {
	line  int
	cells map[string]string
}

// next returns the next row that is neither empty nor the header again, or io.EOF.
func (t *table) next() (row, error) {
	for {
		cells, err := t.reader.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return row{}, fmt.Errorf("line %d: %w", t.headerLine+bad.StartLine, bad.Err)
		}
		if err != nil {
			return row{}, io.EOF
		}
		if names, _ := nameColumns(cells); slices.Equal(names, t.header) || strings.Join(names, "") == "" {
			continue
		}
		line, _ := t.reader.FieldPos(0)
		r := row{line: t.headerLine + line, cells: map[string]string{}}
		for i, cell := range cells {
			if cell = clean(cell); i < len(t.header) {
				r.cells[t.header[i]] = cell
			} else if cell != "" {
				return row{}, fmt.Errorf("line %d: %d cells under a header of %d", r.line, len(cells), len(t.header))
			}
		}
		return r, nil
	}
}
