package fleet

import (
	"strconv"
	"strings"
	"unicode"
)

// The most characters that are shown of text from the broker.
const (
	maxCell    = 64   // of a value in a table
	maxMessage = 1000 // of an error or a warning
)

// printable cuts text after limit characters. It writes whatever a terminal
// could act on as a Go escape: C0 and C1 controls, bidirectional marks and line
// separators.
func printable(text string, limit int) string {
	var b strings.Builder
	count := 0
	for _, r := range text {
		if count == limit {
			return b.String() + "…"
		}
		count++
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// printableError makes an error's text printable, and one line. An error can
// quote the broker, for example the names in its certificate.
type printableError struct{ error }

func (e printableError) Unwrap() error { return e.error }

func (e printableError) Error() string {
	return printable(strings.ReplaceAll(e.error.Error(), "\n", "; "), maxMessage)
}
