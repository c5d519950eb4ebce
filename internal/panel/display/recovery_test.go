package display_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"ledagent/hw"
	"ledagent/internal/panel/display"
	"ledagent/topics"
)

func TestOneFailureIsMendedAtOnce(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.show(255, 9)
	generation := b.Generation()

	b.chips[0].frame = hw.Frame{}
	b.chips[0].errOnce = hw.ErrReset
	b.Poll()
	equal(t, b.Generation(), 0)
	equal(t, b.show(255, 9), []string{"a 255 [9 0 0 0]"})
	equal(t, b.Generation(), generation+1)
	equal(t, b.Troubles(), nil)
	equal(t, b.Errors(), 1)
	if glitches := b.TakeGlitches(); len(glitches) != 1 || !errors.Is(glitches[0].Err, hw.ErrReset) {
		t.Errorf("the glitches are %v", glitches)
	}
	equal(t, len(b.TakeGlitches()), 0)
}

func TestAChipThatFailsTwiceIsUnreachableAndTriedTwiceASecond(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.chips[1].err = errors.New("no answer")
	b.Poll()
	equal(t, b.show(255, 1, 0, 0, 0, 2), []string{"a 255 [1 0 0 0]"})
	equal(t, b.Troubles(), []display.Trouble{{Flag: topics.FlagUnreachable, Detail: "b: no answer"}})
	equal(t, b.Available(), true)

	b.chips[1].err = nil
	b.now = b.now.Add(499 * time.Millisecond)
	equal(t, b.show(255, 1, 0, 0, 0, 2), nil)
	b.now = b.now.Add(time.Millisecond)
	equal(t, b.show(255, 1, 0, 0, 0, 2), []string{"b 255 [2 0 0 0]"})
	equal(t, b.Troubles(), nil)
}

func TestTheEndOfABreathIsKeptUntilItIsTaken(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 1})
	b.chips[0].status.Finished = 0b010
	b.Poll()
	b.chips[0].status.Finished = 0
	b.Poll()
	equal(t, b.TakeFinished(), 0b010)
	equal(t, b.TakeFinished(), 0)
}

func TestAScanTakesOneDeviceAtATimeWithinTheLimit(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.limitTo(2.5)
	b.chips[1].broken = []hw.Fault{{Dot: 3}}
	broken := []hw.Fault{{Chip: 0, Dot: 1}, {Chip: 1, Dot: 2}}
	b.RequestScan()
	for _, want := range [][]hw.Fault{{{Chip: 1, Dot: 2}}, {{Chip: 1, Dot: 3}}} {
		var err error
		broken, err = b.Scan(broken)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, broken, want)
	}
	equal(t, b.ScanDue(), false)
	equal(t, b.chips[1].maxLit, 2)
}

func TestHaltTriesAgainAndNamesWhatMayStayLit(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.chips[0].errOnce = errors.New("noise")
	b.chips[1].err = errors.New("no answer")
	equal(t, fmt.Sprint(b.Halt()), "b: no answer")
}
