package fleet

import (
	"strconv"
	"strings"
	"unicode"
)

// The most characters that are shown of a value in a table, and of an error.
const maxCell, maxMessage = 64, 1000

// printable cuts text short, and spells out as Go does whatever a terminal
// could act on: C0 and C1 controls, bidirectional marks and line separators.
func printable(text string, most int) string {
	var b strings.Builder
	for _, r := range text {
		if most--; most < 0 {
			return b.String() + "…"
		}
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// printableError is for errors that can quote the broker, as by the names in its certificate.
type printableError struct{ error }

func (e printableError) Unwrap() error { return e.error }

func (e printableError) Error() string {
	return printable(strings.ReplaceAll(e.error.Error(), "\n", "; "), maxMessage)
}
