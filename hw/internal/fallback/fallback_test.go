package fallback_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
)

func TestAnImprovementIsRetriedEverMoreRarelyButForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		improvement := fallback.New("speed", "it is slow")
		var waits []int
		for range 10 {
			improvement.SwitchOff()
			seconds := 0
			for !improvement.MayTry() {
				time.Sleep(time.Second)
				seconds++
			}
			waits = append(waits, seconds)
			improvement.SwitchOn()
		}
		if want := []int{4, 8, 16, 32, 64, 128, 256, 512, 600, 600}; !slices.Equal(waits, want) {
			t.Errorf("it waited %v seconds, want %v", waits, want)
		}
	})
}

func TestListHasOnlyThoseThatAreOff(t *testing.T) {
	speed, beauty := fallback.New("speed", "it is slow"), fallback.New("beauty", "it is plain")
	beauty.SwitchOff()
	if got, want := fallback.List(&speed, &beauty), []hw.Fallback{{Name: "beauty", Loss: "it is plain"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOldFailuresDoNotLengthenTheWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		improvement := fallback.New("speed", "it is slow")
		for day := range 10 {
			improvement.SwitchOff()
			time.Sleep(4 * time.Second)
			if !improvement.MayTry() {
				t.Fatalf("on day %d it waits for more than 4 s", day)
			}
			improvement.SwitchOn()
			time.Sleep(24 * time.Hour)
			improvement.SwitchOn() // it passes a test again, just before the next failure
		}
	})
}
