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
	// separators are those that spreadsheets write between cells.
	separators = ",;\t|"
	// maxTitleLines bounds the search for the header.
	maxTitleLines = 100
)

var (
	columnNames = []string{"x", "y", "chip", "sw", "cs", "color", "scale"}
	synonyms    = map[string]string{"psw": "sw", "colour": "color"}
	// failedFormula matches a spreadsheet's error, such as #REF! or #N/A, at the start
	// of a row. Unless it is quoted, the row would be skipped as a comment.
	failedFormula = regexp.MustCompile(`(?m)^(#(?:N/?[AV]|[A-Z/0]+[!?]|##+))([,;\t|])`)
)

// table reads the rows of a wiring map that follow its header.
type table struct {
	reader *csv.Reader
	// header has the name of each column, and headerLine counts from 1.
	header     []string
	headerLine int
}

// openTable finds the header of a wiring map, and checks its column names.
func openTable(text string) (*table, error) {
	t := findHeader(failedFormula.ReplaceAllString(text, `"$1"$2`))
	if t == nil {
		return nil, errors.New("line 1: no header; the map must start with x,y,chip,sw,cs")
	}
	for i, name := range t.header {
		if slices.Contains(columnNames, name) && slices.Index(t.header, name) < i {
			return nil, fmt.Errorf("line %d: two columns are called %s", t.headerLine, name)
		}
		// Unknown columns are taken for notes. Since scale is optional, a misspelling
		// such as "scaling" would be ignored without a word.
		if name != "scale" && strings.HasPrefix(name, "scal") {
			return nil, fmt.Errorf("line %d: the column %.40q must be called scale", t.headerLine, name)
		}
	}
	return t, nil
}

// findHeader tries each line with each separator, and takes the first that names
// the most columns. The lines above it are a title. It returns nil if no line
// names at least two.
func findHeader(text string) *table {
	var best *table
	mostKnown := 1
	lineNumber := 0
	rest := text
	for line := range strings.Lines(text) {
		lineNumber++
		if lineNumber > maxTitleLines {
			break
		}
		rest = rest[len(line):]
		for _, separator := range separators {
			// A commented-out header still counts. A line that does not parse has no cells.
			cells, _ := newReader(strings.TrimPrefix(line, "#"), separator).Read()
			header := columnsOf(cells)
			if known := countKnown(header); known > mostKnown {
				mostKnown = known
				best = &table{reader: newReader(rest, separator), header: header, headerLine: lineNumber}
			}
		}
	}
	return best
}

func newReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = separator
	r.Comment = '#'
	r.FieldsPerRecord = -1 // rows may differ in length
	// With tabs, trimming would swallow empty cells.
	r.TrimLeadingSpace = separator != '\t'
	return r
}

// columnsOf returns the usual name of each cell of a header.
func columnsOf(cells []string) []string {
	var header []string
	for _, cell := range cells {
		name := clean(cell)
		if usual, ok := synonyms[name]; ok {
			name = usual
		}
		header = append(header, name)
	}
	return header
}

// countKnown returns how many of a wiring map's columns a header has.
func countKnown(header []string) int {
	known := 0
	for _, name := range columnNames {
		if slices.Contains(header, name) {
			known++
		}
	}
	return known
}

// clean lowers a cell's case, and trims the spaces and quotes that editors add.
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
		names := columnsOf(cells)
		if slices.Equal(names, t.header) || strings.Join(names, "") == "" {
			continue
		}
		line, _ := t.reader.FieldPos(0)
		return t.newRow(t.headerLine+line, cells)
	}
}

// newRow names the cells of a line. Beyond the header's columns they must be empty.
func (t *table) newRow(line int, cells []string) (row, error) {
	r := row{line: line, cells: map[string]string{}}
	for i, cell := range cells {
		value := clean(cell)
		if i < len(t.header) {
			r.cells[t.header[i]] = value
		} else if value != "" {
			return row{}, fmt.Errorf("line %d: %d cells under a header of %d", line, len(cells), len(t.header))
		}
	}
	return r, nil
}
