package health_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/link"
	"ledagent/internal/board/thermal"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/health"
	"ledagent/internal/panel/schedule"
	"ledagent/topics"
)

// fakeChip is a driver for two lines of two dots, which counts what is asked of it.
type fakeChip struct {
	polls, refreshes, scans int
	broken                  []hw.Fault
	// wasReset fails the next poll, and unplugged every poll and connection.
	wasReset, unplugged bool
	scanErr             error
}

func (c *fakeChip) Apply([]hw.Frame) error { return nil }
func (c *fakeChip) Halt() error            { return nil }

func (c *fakeChip) Connect() error {
	c.wasReset = false
	if c.unplugged {
		return errors.New("no answer")
	}
	return nil
}

func (c *fakeChip) Poll() ([]hw.Status, error) {
	c.polls++
	if c.wasReset || c.unplugged {
		return nil, hw.ErrReset
	}
	return []hw.Status{{}}, nil
}

func (c *fakeChip) Refresh() error {
	c.refreshes++
	return nil
}

func (c *fakeChip) Scan(int) ([]hw.Fault, error) {
	c.scans++
	return c.broken, c.scanErr
}

// ward is a keeper with two chips side by side, called left and right, and the
// loop of a panel that runs it on a made-up clock. It is also the display's pins.
type ward struct {
	*health.Keeper
	display     *display.Display
	left, right fakeChip
	log         strings.Builder

	now          time.Time
	scanInterval time.Duration
	hurry        bool
	// faults is the result of the last step.
	faults *topics.Faults
}

func (*ward) TakePins() bool     { return false }
func (*ward) PinErrors() []error { return nil }
func (*ward) Unjam()             {}

func newWard(t *testing.T) *ward {
	t.Helper()
	w := &ward{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
	spec := hw.Spec{Lines: 2, Channels: 2, Scanned: []int{0, 1}, FirstPin: 1, MaxPWM: 255, GainGroups: []float64{1}, DotVolts: 1, ScanShare: 1}
	wiring, err := layout.Grid(spec, 2, 0, "")
	if err != nil {
		t.Fatal(err)
	}
	turn := make(chan struct{}, 1)
	w.display, err = display.New(display.Config{
		Part: hw.Part{
			Describe: func(map[string]string) (hw.Spec, error) { return spec, nil },
			Open: func(_ hw.Bus, opts hw.Opts) (hw.Device, error) {
				return []hw.Device{&w.left, &w.right}[opts.Address], nil
			},
		},
		Links:   []link.Link{{Name: "left", Chips: 1, Turn: turn}, {Name: "right", Address: 1, Chips: 1, Turn: turn}},
		Layout:  wiring,
		Circuit: thermal.Circuit{RsetOhms: 1000},
		Pins:    w,
	})
	if err != nil {
		t.Fatal(err)
	}
	w.Keeper = health.New(w.display, zerolog.New(&w.log))
	w.SetLayout(wiring)
	return w
}

func (w *ward) paint() {
	w.display.Reconnect(w.now)
	w.display.Show(&display.Picture{On: true, Levels: make([]uint16, 8)})
}

// step is a panel's step. It returns the time that was booked for the next.
func (w *ward) step() time.Time {
	t := schedule.At(w.now)
	w.paint()
	w.Poll(t, w.hurry)
	w.paint()
	w.Scan(t, w.scanInterval)
	w.paint()
	w.faults = w.EndStep(t)
	return t.Next
}

// run takes the steps that fall in a time, including one at its very end.
func (w *ward) run(d time.Duration) {
	end := w.now.Add(d)
	for next := w.step(); !next.After(end); next = w.step() {
		w.now = next
	}
	w.now = end
}

// resetRepeatedly has the right chip lose its registers once in each period.
func (w *ward) resetRepeatedly(times int, period time.Duration) {
	for range times {
		w.run(period)
		w.right.wasReset = true
		w.Alert()
		w.step()
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestPollsComeSoonerWhenSomethingIsAwaited(t *testing.T) {
	for name, c := range map[string]struct {
		prepare func(*ward)
		polls   int
	}{
		"all is well":        {func(*ward) {}, 10},
		"a chip is missing":  {func(w *ward) { w.right.unplugged = true }, 20},
		"a breath is ending": {func(w *ward) { w.hurry = true }, 100},
		"a chip is unstable": {func(w *ward) { w.resetRepeatedly(5, time.Second) }, 10},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWard(t)
			c.prepare(w)
			w.run(time.Second)
			w.left = fakeChip{}
			w.run(10 * time.Second)
			equal(t, w.left.polls, c.polls)
			equal(t, w.left.refreshes, 10)
		})
	}
}

func TestAnInterruptPollsAtOnce(t *testing.T) {
	w := newWard(t)
	w.run(time.Millisecond)
	w.Alert()
	w.run(time.Millisecond)
	equal(t, w.left.polls, 2)
}

func TestScansRunAtTheStartAndThenOnTheInterval(t *testing.T) {
	for interval, want := range map[time.Duration]int{0: 0, time.Minute: 3} {
		w := newWard(t)
		w.scanInterval = interval
		w.run(150 * time.Second)
		equal(t, w.right.scans, want)
	}
}

func TestAScanIsReportedOnlyWhenItIsComplete(t *testing.T) {
	w := newWard(t)
	w.left.broken = []hw.Fault{{Dot: 1}}
	w.right.broken = []hw.Fault{{Dot: 2, Short: true}}
	scan := w.RequestScan()
	w.step()
	if scan.Done || w.faults != nil {
		t.Errorf("after one of two chips the scan is %+v, with %+v", scan, w.faults)
	}
	w.step()
	equal(t, scan.Done, true)
	want := topics.Faults{
		Problem: true, Flags: []topics.Flag{}, ScannedAt: w.now,
		Open:  []topics.LED{{X: 1, Y: 0, Chip: 0, SW: 1, CS: 2}},
		Short: []topics.LED{{X: 2, Y: 1, Chip: 1, SW: 2, CS: 1}},
	}
	equal(t, *w.faults, want)
	equal(t, newWard(t).Restore(w.Save()), want)
}

func TestAChipThatMissedAScanHasItsTurnWhenItIsBack(t *testing.T) {
	w := newWard(t)
	w.right = fakeChip{unplugged: true, broken: []hw.Fault{{Dot: 0}}}
	w.RequestScan()
	w.run(time.Minute)
	equal(t, w.faults.Details, []string{"right: no answer"})

	w.right.unplugged = false
	w.run(time.Second)
	equal(t, w.faults.Open, []topics.LED{{X: 2, Chip: 1, SW: 1, CS: 1}})
	equal(t, w.left.scans, 1)
}

func TestAScanThatFailsGoesToWhoeverAskedOrElseToTheLog(t *testing.T) {
	w := newWard(t)
	w.right.scanErr = errors.ErrUnsupported
	scan := w.RequestScan()
	w.run(time.Second)
	if !errors.Is(scan.Err, errors.ErrUnsupported) || w.log.Len() > 0 {
		t.Errorf("the scan ended with %v, and the log has %s", scan.Err, &w.log)
	}
	w.scanInterval = time.Minute
	w.run(time.Minute)
	equal(t, strings.Count(w.log.String(), "cannot scan"), 1)
}

func TestOnlyAFaultThatKeepsRecurringIsReported(t *testing.T) {
	for name, c := range map[string]struct {
		times    int
		period   time.Duration
		reported bool
	}{
		"four times":            {4, time.Second, false},
		"five times":            {5, time.Second, true},
		"every few minutes":     {5, 7 * time.Minute, true},
		"a few times an hour":   {8, 10 * time.Minute, false},
		"in one short upheaval": {20, 20 * time.Millisecond, false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWard(t)
			w.resetRepeatedly(c.times, c.period)
			equal(t, w.faults.Problem, c.reported)
		})
	}
}

func TestAnUnstableChipIsNamedUntilItHasBeenCalmForLongEnough(t *testing.T) {
	for period, calm := range map[time.Duration]time.Duration{time.Second: 30 * time.Second, time.Minute: 4 * time.Minute} {
		w := newWard(t)
		w.resetRepeatedly(7, period)
		w.run(calm - time.Second)
		equal(t, w.faults.Flags, []topics.Flag{topics.FlagUnstable})
		if detail := w.faults.Details[0]; !strings.HasPrefix(detail, "right: ") || !strings.Contains(detail, hw.ErrReset.Error()) {
			t.Errorf("the detail %q lacks the chip or the cause", detail)
		}
		w.run(time.Second)
		equal(t, w.faults.Problem, false)
	}
}

func TestAChipThatIsPluggedBackInIsWellAtOnce(t *testing.T) {
	w := newWard(t)
	for range 10 {
		w.right.unplugged = true
		w.run(2 * time.Second)
		equal(t, w.faults.Flags, []topics.Flag{topics.FlagUnreachable})
		w.right.unplugged = false
		w.run(time.Second)
		equal(t, w.faults.Problem, false)
	}
}
