package panel_test

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// setSystemClock sets the panel's system clock to a local time of one day.
func (f *fixture) setSystemClock(day, hour, minute int) {
	f.skew.Store(int64(time.Until(time.Date(2026, time.December, day, hour, minute, 0, 0, time.Local))))
}

func TestTwelveHourClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Board: "scroll-phat-hd"})
		f.Deliver(intake.Message{Command: topics.Page, Page: "time", Payload: []byte(`{"effect":"clock"}`)})
		eveningLooksLikeMorning := func() bool {
			f.setSystemClock(20, 9, 48)
			time.Sleep(30 * time.Second)
			morning := f.levels()
			f.setSystemClock(20, 21, 48)
			time.Sleep(30 * time.Second)
			return slices.Equal(f.levels(), morning)
		}
		equal(t, eveningLooksLikeMorning(), false)
		equal(t, len(f.results()), 1)

		f.ok(topics.Configure, `{"clock":"12h"}`)
		equal(t, eveningLooksLikeMorning(), true)
		f.ok(topics.Configure, `{"rotate":90}`)
		equal(t, eveningLooksLikeMorning(), true)
		f.restart()
		equal(t, eveningLooksLikeMorning(), true)
		f.ok(topics.Configure, `{"clock":null}`)
		equal(t, eveningLooksLikeMorning(), false)
	})
}

// A board without a battery starts with a wrong date, and learns the right one later.
func TestADateFollowsTheSystemClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Board: "scroll-phat-hd"})
		f.ok(topics.Text, "Thu")
		thursday := f.levels()

		f.setSystemClock(20, 9, 0)
		f.ok(topics.Text, `{"time":"%a"}`)
		equal(t, slices.Equal(f.levels(), thursday), false)
		f.setSystemClock(24, 9, 0)
		time.Sleep(30 * time.Second)
		equal(t, f.levels(), thursday)
		f.restart()
		equal(t, f.levels(), thursday)
	})
}

func TestEveryHourOfTheClockBarDiffersAtNight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Board: "led-shim", Gamma: "3"})
		f.ok(topics.Light, `{"effect":"clock","brightness":1}`)
		seen := map[string]int{}
		for hour := range 24 {
			f.setSystemClock(20, hour, 40)
			time.Sleep(30 * time.Second)
			light := fmt.Sprint(f.Snapshot().Light)
			if earlier, ok := seen[light]; ok {
				t.Errorf("%d:40 and %d:40 look alike", earlier, hour)
			}
			seen[light] = hour
		}
	})
}
