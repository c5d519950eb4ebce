package thermal

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"
)

const (
	// staleAfter is how long a reading is believed.
	staleAfter = time.Hour
	// blindMarginC is added to the best guess while there is no reading.
	blindMarginC = 20

	// Beyond these a sensor is broken, not cold or hot.
	lowestC, highestC = -60, 150
)

// Ambient is the air temperature around a panel.
type Ambient struct {
	floorC float64
	sensor bool
	lastC  float64
	readAt time.Time
	err    error
}

// NewAmbient returns a constant, or with sensor set a temperature that awaits
// readings and has floorC to fall back on.
func NewAmbient(floorC float64, sensor bool) *Ambient {
	a := &Ambient{floorC: floorC, sensor: sensor, lastC: floorC}
	if sensor {
		a.err = errors.New("no reading yet")
	}
	return a
}

// Report takes a reading, or the reason why there is none.
func (a *Ambient) Report(celsius float64, err error, now time.Time) {
	if err == nil && (celsius < lowestC || celsius > highestC) {
		err = fmt.Errorf("%g °C is not a plausible air temperature", celsius)
	}
	if a.err = err; err == nil {
		a.lastC, a.readAt = celsius, now
	}
}

// Knows reports whether that was the last good reading.
func (a *Ambient) Knows(celsius float64) bool { return !a.readAt.IsZero() && celsius == a.lastC }

var errStale = errors.New("the last reading is more than an hour old")

// Celsius returns the temperature. With an error, it is a guess on the hot side.
func (a *Ambient) Celsius(now time.Time) (float64, error) {
	err := a.err
	if err == nil && a.sensor && now.Sub(a.readAt) > staleAfter {
		err = errStale
	}
	if err != nil {
		return max(a.lastC, a.floorC) + blindMarginC, err
	}
	return a.lastC, nil
}

// ForLimit returns the temperature that a limiter should assume. No sensor can
// talk it below the configured one.
func (a *Ambient) ForLimit(now time.Time) float64 {
	celsius, _ := a.Celsius(now)
	return max(celsius, a.floorC)
}

// ReadFile reads a hwmon or thermal-zone file. Those hold thousandths of a
// degree; a number small enough to be whole degrees is taken so, as the hotter
// reading.
func ReadFile(path string) (float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	text := strings.TrimSpace(string(data))
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) {
		return 0, fmt.Errorf("%s does not hold a number", path)
	}
	if value < lowestC || value > highestC {
		value /= 1000
	}
	return value, nil
}
