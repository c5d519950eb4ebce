package thermal

import (
	"errors"
	"fmt"
	"time"
)

const (
	// staleAfter is how long a reading is believed.
	staleAfter = time.Hour
	// guessMarginC is added to the best guess while there is no reading, so that
	// the guess errs on the hot side.
	guessMarginC = 20

	// A reading outside this range comes from a broken sensor.
	lowestC, highestC = -60, 150
)

var (
	errNoReading = errors.New("no reading yet")
	errStale     = errors.New("the last reading is more than an hour old")
)

// Ambient is the air temperature around a panel: either the configured one, or
// what a sensor reports.
type Ambient struct {
	configuredC float64
	hasSensor   bool
	// lastC is the last good reading, from readAt. Before the first it is configuredC.
	lastC  float64
	readAt time.Time
	// err is why the last attempt gave no reading.
	err error
}

// NewAmbient returns a temperature that stays at configuredC. With a sensor it
// awaits readings instead, and falls back on configuredC.
func NewAmbient(configuredC float64, hasSensor bool) *Ambient {
	a := &Ambient{configuredC: configuredC, hasSensor: hasSensor, lastC: configuredC}
	if hasSensor {
		a.err = errNoReading
	}
	return a
}

// Report takes a reading, or the reason why there is none.
func (a *Ambient) Report(celsius float64, err error, now time.Time) {
	if err == nil && !plausible(celsius) {
		err = fmt.Errorf("%g °C is not a plausible air temperature", celsius)
	}
	a.err = err
	if err == nil {
		a.lastC = celsius
		a.readAt = now
	}
}

func plausible(celsius float64) bool { return celsius >= lowestC && celsius <= highestC }

// IsLastReading reports whether a temperature equals the last good reading.
func (a *Ambient) IsLastReading(celsius float64) bool {
	return !a.readAt.IsZero() && celsius == a.lastC
}

// Celsius returns the temperature. With an error, it is a guess on the hot side.
func (a *Ambient) Celsius(now time.Time) (float64, error) {
	err := a.err
	if err == nil && a.hasSensor && now.Sub(a.readAt) > staleAfter {
		err = errStale
	}
	if err != nil {
		return max(a.lastC, a.configuredC) + guessMarginC, err
	}
	return a.lastC, nil
}

// ForLimit returns the temperature that a limiter should assume. It is never
// below the configured one, so a sensor that reads too low cannot overheat a chip.
func (a *Ambient) ForLimit(now time.Time) float64 {
	celsius, _ := a.Celsius(now) // the guess that comes with an error is the safe value
	return max(celsius, a.configuredC)
}
