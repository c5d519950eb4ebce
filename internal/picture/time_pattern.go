package picture

import (
	"fmt"
	"regexp"
	"time"

	"github.com/lestrrat-go/strftime"

	"ledagent/internal/sys/timezone"
)

// TimePattern is a strftime pattern, such as "%a %-d", with English names. It
// has no directive for less than a second.
type TimePattern struct{ compiled *strftime.Strftime }

// directivePattern matches one directive, or a stray % at the end.
var directivePattern = regexp.MustCompile(`(?s)%[-#]?.?`)

// lowerCaseAMPM adds %P, which Python and Home Assistant know and the library does not.
var lowerCaseAMPM = strftime.WithSpecification('P', strftime.StdlibFormat("pm"))

// ParseTimePattern checks a pattern. It refuses one without any directive,
// which is most likely in another notation, such as HH:mm.
func ParseTimePattern(pattern string) (*TimePattern, error) {
	const advice = "use a strftime pattern, such as %H:%M, %-I:%M %p or %a %-d %b"
	showsTime := false
	for _, directive := range directivePattern.FindAllString(pattern, -1) {
		// Compile each by itself, so that the error can name the one at fault.
		if _, err := strftime.New(directive, lowerCaseAMPM); err != nil {
			return nil, fmt.Errorf("%q is not known; %s", directive, advice)
		}
		if directive != "%%" {
			showsTime = true
		}
	}
	if !showsTime {
		return nil, fmt.Errorf("%.40q shows no time; %s", pattern, advice)
	}
	compiled, err := strftime.New(pattern, lowerCaseAMPM)
	if err != nil {
		return nil, err
	}
	return &TimePattern{compiled}, nil
}

// String returns the pattern as it was written, or "" for nil.
func (p *TimePattern) String() string {
	if p == nil {
		return ""
	}
	return p.compiled.Pattern()
}

// format spells a moment in the local time zone.
func (p *TimePattern) format(t time.Time) string {
	return p.compiled.FormatString(t.In(timezone.Local()))
}

// nextChange returns when the pattern next gives another text than at now, but
// at the latest the next midnight. It tries the moments at which a text can
// change, and so needs to know neither the directives nor the zone's rules.
func (p *TimePattern) nextChange(now time.Time) time.Time {
	// Every time zone is offset by a multiple of this, so every local hour begins on one.
	const zoneStep = 15 * time.Minute
	text := p.format(now)
	for _, unit := range [...]time.Duration{time.Second, time.Minute} {
		if next := now.Truncate(unit).Add(unit); p.format(next) != text {
			return next
		}
	}
	today := now.In(timezone.Local()).Day()
	next := now.Truncate(zoneStep).Add(zoneStep)
	for p.format(next) == text && next.In(timezone.Local()).Day() == today {
		next = next.Add(zoneStep)
	}
	return next
}

// widestOfDay returns moments of the same day as t, of which one has the day's
// widest text: every number has two digits, before noon and after.
func widestOfDay(t time.Time) [2]time.Time {
	zone := timezone.Local()
	year, month, day := t.In(zone).Date()
	return [...]time.Time{
		time.Date(year, month, day, 10, 10, 10, 0, zone),
		time.Date(year, month, day, 22, 10, 10, 0, zone),
	}
}
