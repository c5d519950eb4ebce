package display_test

import (
	"errors"
	"testing"
	"time"

	"ledagent/hw"
)

func TestWithoutALimitEachChipIsWrittenOnce(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.show(255, 0, 0, 0, 0, 255, 255)
	equal(t, b.show(255, 255, 255), []string{
		"a 255 [255 255 0 0]",
		"b 255 [0 0 0 0]",
	})
}

func TestAtTheLimitEveryChipDimsBeforeAnyBrightens(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	b.limitTo(2.5)
	b.show(255, 0, 0, 0, 0, 255, 255)
	equal(t, b.show(255, 255, 255), []string{
		"b 255 [0 0 0 0]",
		"a 255 [255 255 0 0]",
	})
}

func TestOnlyAChipThatCanTearStopsBetweenTwoPictures(t *testing.T) {
	for latched, want := range map[bool][]string{
		false: {"a 255 [0 255 0 0]", "a 255 [0 255 255 0]"},
		true:  {"a 255 [0 255 255 0]"},
	} {
		spec := plainChip()
		spec.Latched = latched
		b := newBench(t, setup{spec: spec, chips: 1})
		b.limitTo(2.5)
		b.show(255, 255, 255)
		equal(t, b.show(255, 0, 255, 255), want)
	}
}

func TestAllChipsHaveTheirDotsBeforeABreathStarts(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2})
	p := b.picture(255, 255, 0, 0, 0, 255)
	p.Breathing = hw.Breathing{Run: 1}
	equal(t, b.showPicture(p), []string{
		"a 255 [255 0 0 0]",
		"b 255 [255 0 0 0]",
		"a 255 [255 0 0 0] breathing",
		"b 255 [255 0 0 0] breathing",
	})
}

func TestSlavesRunFreeWithoutTheirMasterAndAreSetUpBeforeIt(t *testing.T) {
	b := newBench(t, setup{spec: plainChip(), chips: 2, sync: true})
	b.expect("a 255 [0 0 0 0] master", "b 255 [0 0 0 0] slave")

	b.chips[0].err = errors.New("no answer")
	b.Poll()
	equal(t, b.show(255), []string{"b 255 [0 0 0 0]"})

	b.chips[0].err = nil
	b.now = b.now.Add(time.Second)
	equal(t, b.show(255), []string{
		"a 255 [0 0 0 0]",
		"b 255 [0 0 0 0] slave",
		"a 255 [0 0 0 0] master",
	})
}

func TestTheCurrentOfAChipThatIsCutOffStaysReserved(t *testing.T) {
	b := newBench(t, setup{spec: chipWithoutGain(), chips: 2})
	b.limitTo(3)
	b.show(255, 255, 255)
	b.chips[0].err = errors.New("no answer")
	b.show(255, 0, 0, 0, 0, 255, 255)
	b.expect("a 255 [255 255 0 0]", "b 255 [127 127 0 0]")
}
