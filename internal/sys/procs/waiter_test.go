package procs

import (
	"errors"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func useOne(t *testing.T, setting string) {
	before := runtime.GOMAXPROCS(0)
	t.Setenv("GOMAXPROCS", setting)
	t.Cleanup(func() {
		state = demand{}
		runtime.GOMAXPROCS(before)
	})
	UseOne()
}

// transfers makes a new burst with a transfer of 6 ms for each outcome, and returns which of them held the thread.
func transfers(w *Waiter, outcomes ...error) (held []bool) {
	time.Sleep(30 * time.Millisecond)
	for _, outcome := range outcomes {
		if err := w.wait(func(hold bool) error {
			held = append(held, hold)
			time.Sleep(6 * time.Millisecond)
			return outcome
		}); !errors.Is(err, outcome) {
			return nil
		}
	}
	return held
}

func TestTheThreadIsHeldOnlyWhileNothingCouldUseIt(t *testing.T) {
	useOne(t, "")
	synctest.Test(t, func(t *testing.T) {
		w, stuck := NewWaiter(), errors.New("stuck")
		expect := func(what string, got []bool, want ...bool) {
			t.Helper()
			if !slices.Equal(got, want) {
				t.Errorf("%s: held %v, want %v", what, got, want)
			}
		}
		expect("a bus that has not worked yet", transfers(w, nil), false)
		expect("a frame", transfers(w, nil), true)
		expect("a flood", transfers(w, nil, nil, nil, nil, nil, nil), true, true, true, true, false, false)
		expect("a bus that sticks", transfers(w, stuck, stuck), true, false)
		expect("a bus that stays stuck", transfers(w, stuck), false)
		expect("a bus that is back", append(transfers(w, nil), transfers(w, nil)...), false, true)

		giveBack := Borrow()
		expect("beside a decoder", transfers(w, nil), false)
		giveBack()
		NewWaiter()
		expect("beside another bus", transfers(w, nil), false)
	})
}

func TestSaturatedBusesGetAThreadEach(t *testing.T) {
	useOne(t, "")
	synctest.Test(t, func(t *testing.T) {
		buses := []*Waiter{NewWaiter(), NewWaiter(), NewWaiter()}
		threadsAfter := func(rest time.Duration, turns int) int {
			time.Sleep(rest)
			for i := range turns {
				if err := buses[i%3].wait(func(bool) error { time.Sleep(4 * time.Millisecond); return nil }); err != nil {
					t.Fatal(err)
				}
			}
			return runtime.GOMAXPROCS(0)
		}
		got := []int{threadsAfter(0, 30), threadsAfter(idleGap, 30), threadsAfter(0, 30), threadsAfter(saturatedFor/2, 1), threadsAfter(saturatedFor, 1)}
		if want := []int{1, 1, 4, 4, 1}; !slices.Equal(got, want) {
			t.Errorf("threads = %v, want %v", got, want)
		}
	})
}

func TestTheThreadIsNeverHeldUnderTheUsersSetting(t *testing.T) {
	useOne(t, "1")
	synctest.Test(t, func(t *testing.T) {
		w := NewWaiter()
		if held := append(transfers(w, nil), transfers(w, nil)...); !slices.Equal(held, []bool{false, false}) {
			t.Errorf("held %v", held)
		}
	})
}

func TestSleepLastsItsTimeHeldOrNot(t *testing.T) {
	useOne(t, "")
	w := NewWaiter()
	for range 2 {
		time.Sleep(idleGap)
		began := time.Now()
		w.Sleep(30 * time.Millisecond)
		if time.Since(began) < 30*time.Millisecond {
			t.Errorf("slept only %v", time.Since(began))
		}
	}
}
