package paged

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// cheapest tries every way to cut the registers into writes.
func cheapest(registers []int, maxData int) (clocks, writes int) {
	if len(registers) == 0 {
		return 0, 0
	}
	clocks = 1 << 30
	for n := 1; n <= len(registers) && registers[n-1]-registers[0] < maxData; n++ {
		c, w := cheapest(registers[n:], maxData)
		c, w = c+20+9*(registers[n-1]-registers[0]+1), w+1
		if c < clocks || c == clocks && w < writes {
			clocks, writes = c, w
		}
	}
	return clocks, writes
}

func TestPlanMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var registers []int
		next := 0
		for _, gap := range rapid.SliceOfN(rapid.IntRange(0, 5), 0, 16).Draw(t, "gaps") {
			registers = append(registers, next+gap)
			next += gap + 1
		}
		maxData := rapid.OneOf(rapid.IntRange(1, 12), rapid.Just(31), rapid.Just(PageSize)).Draw(t, "maxData")

		spans := new(planner).plan(registers, maxData)
		clocks := 0
		for _, s := range spans {
			clocks += 20 + 9*(s.end-s.start)
			if s.end-s.start > maxData {
				t.Fatalf("write %v is longer than %d", s, maxData)
			}
		}
		for _, r := range registers {
			if !slices.ContainsFunc(spans, func(s span) bool { return s.start <= r && r < s.end }) {
				t.Fatalf("register %d is not in %v", r, spans)
			}
		}
		if wantClocks, wantWrites := cheapest(registers, maxData); clocks != wantClocks || len(spans) != wantWrites {
			t.Fatalf("%d clocks in %d writes, want %d in %d", clocks, len(spans), wantClocks, wantWrites)
		}
	})
}
