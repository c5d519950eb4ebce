package command

import (
	"slices"
	"time"

	"ledagent/internal/command/lenient"
)

// Templates usually fill "progress" and "countdown" from a sensor, which at times
// has no value. That must not keep the rest of the payload from showing, so the
// key is then left out with a warning.

// noValueWords are what Home Assistant's templates give for a sensor that has no value.
var noValueWords = []string{"unknown", "unavailable", "none", ""}

// readProgress reads a percentage. It returns nil, with a warning, for any other value.
func (p *parser) readProgress(v any) (*float64, error) {
	percent, err := readPercent(v)
	if err != nil {
		p.cmd.Warn("the progress is left out: %v", err)
		return nil, nil //nolint:nilerr // It has become a warning.
	}
	return &percent, nil
}

// readCountdown reads the time to count down to. It returns the zero time, with a
// warning, for a sensor that has no value. A misspelled time is still an error.
func (p *parser) readCountdown(v any) (time.Time, error) {
	if _, isText := v.(string); isText && slices.Contains(noValueWords, lenient.Word(v)) {
		p.cmd.Warn("the countdown is left out: expected a time, got %s", lenient.Quote(v))
		return time.Time{}, nil
	}
	end, err := lenient.Time(v)
	if err == nil && end.Year() <= 1970 {
		p.cmd.Warn("the countdown ended in 1970: it is the time to count down to, not a number of seconds")
	}
	return end, err
}
