package thermal_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"ledagent/internal/board/thermal"
)

func TestFromCurrentToHeatAndBack(t *testing.T) {
	circuit := thermal.Circuit{RsetOhms: 20_000, SupplyVolts: 5, LEDVolts: 3.5, ThetaJA: 40}
	for _, c := range []struct {
		what      string
		got, want float64
	}{
		{"one dot's current", circuit.DotMA(66), 3.3},
		{"the supply's power at 400 mA", circuit.SupplyW(400), 2},
		{"the chip's share of that", circuit.DissipationW(400), 0.6},
		{"the junction in air of 25 °C", circuit.JunctionC(400, 25), 49},
		{"the current that heats it so far", circuit.MaxChipMA(49, 25), 400},
		{"the current in air that is too hot already", circuit.MaxChipMA(49, 60), 0},
	} {
		if math.Abs(c.got-c.want) > 1e-9 {
			t.Errorf("%s is %v, want %v", c.what, c.got, c.want)
		}
	}
}

func TestWithoutASensorTheAirIsAsConfiguredForEver(t *testing.T) {
	celsius, err := thermal.NewAmbient(25, false).Celsius(time.Now().AddDate(1, 0, 0))
	if celsius != 25 || err != nil {
		t.Errorf("got %v, %v", celsius, err)
	}
}

func TestASensorIsBelievedOnlyWhileItWorks(t *testing.T) {
	air := thermal.NewAmbient(25, true)
	now := time.Now()
	expect := func(when string, wantC, wantLimitC float64, wantGuess bool) {
		t.Helper()
		celsius, err := air.Celsius(now)
		if celsius != wantC || air.ForLimit(now) != wantLimitC || (err != nil) != wantGuess {
			t.Errorf("%s: %v °C (%v), and %v °C for the limit", when, celsius, err, air.ForLimit(now))
		}
	}
	expect("before the first reading", 45, 45, true)

	air.Report(30, nil, now)
	expect("after a reading", 30, 30, false)

	now = now.Add(time.Hour + time.Second)
	expect("an hour later", 50, 50, true)

	air.Report(-10, nil, now)
	expect("in the cold", -10, 25, false)

	air.Report(0, errors.New("no such file"), now)
	expect("after an error", 45, 45, true)

	air.Report(850, nil, now)
	expect("after an absurd reading", 45, 45, true)
	if !air.IsLastReading(-10) {
		t.Error("the last good reading was forgotten")
	}
}
