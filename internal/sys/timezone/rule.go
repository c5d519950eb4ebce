package timezone

import (
	"regexp"
	"time"
)

// The parts of a POSIX rule, with the ranges of RFC 8536.
const (
	abbreviation = `(?:[A-Za-z]{3,}|<[A-Za-z0-9+-]{3,}>)`
	minutes      = `(?::[0-5]?\d){0,2}`
	offset       = `[+-]?(?:2[0-4]|[01]?\d)` + minutes
	dayOfYear    = `(?:[1-9]\d?|[12]\d\d|3[0-5]\d|36[0-5])`
	date         = `(?:M(?:0?[1-9]|1[0-2])\.[1-5]\.[0-6]|J` + dayOfYear + `|0|` + dayOfYear + `)`
	change       = `,` + date + `(?:/[+-]?(?:16[0-7]|1[0-5]\d|\d\d?)` + minutes + `)?`
)

// isRule checks what the time package would pass over in silence.
func isRule(tz string) bool {
	rule := `^` + abbreviation + offset + `(?:` + abbreviation + `(?:` + offset + `)?(?:` + change + change + `)?)?$`
	return regexp.MustCompile(rule).MatchString(tz)
}

// loadRule has the time package apply a rule, which it does only as the footer
// of a zone file. This one has no transitions, so the footer always holds.
func loadRule(rule string) (*time.Location, error) {
	header := make([]byte, 44)
	copy(header, "TZif2")
	header[39], header[43] = 1, 1 // One type of time, and one byte of abbreviations.
	block := string(header) + string(make([]byte, 6+1))
	return time.LoadLocationFromTZData(rule, []byte(block+block+"\n"+rule+"\n"))
}
