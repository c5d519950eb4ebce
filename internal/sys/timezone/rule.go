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

// isRule reports whether tz is a valid POSIX rule. The time package would ignore an
// invalid one without an error.
func isRule(tz string) bool {
	rule := `^` + abbreviation + offset + `(?:` + abbreviation + `(?:` + offset + `)?(?:` + change + change + `)?)?$`
	return regexp.MustCompile(rule).MatchString(tz)
}

// loadRule returns the zone of a POSIX rule. The time package reads a rule only as
// the footer of a zone file (RFC 8536), so this builds the smallest such file. It
// has no transitions, so the footer applies at all times.
func loadRule(rule string) (*time.Location, error) {
	const headerSize, timeTypeSize = 44, 6
	block := make([]byte, headerSize+timeTypeSize+1)
	copy(block, "TZif2")
	block[39] = 1 // one type of local time
	block[43] = 1 // one byte of abbreviations
	// A file of version 2 has its block twice: for 32-bit and for 64-bit times.
	file := string(block) + string(block) + "\n" + rule + "\n"
	return time.LoadLocationFromTZData(rule, []byte(file))
}
