package procs

import (
	"runtime"
	"slices"
	"testing"
)

func TestThreads(t *testing.T) {
	for setting, want := range map[string][]int{"": {1, 2, 3, 2, 1}, "7": {7, 7, 7, 7, 7}} {
		t.Run("GOMAXPROCS="+setting, func(t *testing.T) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(7))
			var got []int
			note := func() { got = append(got, runtime.GOMAXPROCS(0)) }

			useOne(t, setting)
			note()
			first := Borrow()
			note()
			second := Borrow()
			note()
			first()
			note()
			second()
			note()
			if !slices.Equal(got, want) {
				t.Errorf("threads = %v, want %v", got, want)
			}
		})
	}
}
