package panel_test

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/sim"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/panel"
	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

var allChips = []string{
	"is31fl3733", "is31fl3733a", "is31fl3736a", "is31fl3749", "is31fl3736", "is31fl3731", "is31fl3741", "is31fl3741a",
}

// bubble runs a test on synctest's clock, so its times are exact and cost nothing.
func bubble(t *testing.T, name string, test func(t *testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// fixture is a panel on emulated chips, and everything that it has published.
type fixture struct {
	*panel.Panel
	t        *testing.T
	settings settings.Panel
	board    *buses.Board
	chips    []*sim.Chip
	dir      string
	stop     func()
	shared   *intake.Shared
	log      zerolog.Logger
	// skew is how far the system clock is from the test's.
	skew atomic.Int64
	// onResult is called as each result is published.
	onResult func()

	mu        sync.Mutex
	published map[topics.Status][][]byte
}

// prepare returns a fixture that is not running yet. Gamma is 1 unless set.
func prepare(t *testing.T, raw settings.RawPanel) *fixture {
	t.Helper()
	return prepareOn(t, buses.NewHost(nil), raw)
}

func prepareOn(t *testing.T, buses *buses.Host, raw settings.RawPanel) *fixture {
	t.Helper()
	raw.Name, raw.Bus = "sign", cmp.Or(raw.Bus, "sim")
	if raw.Gamma = cmp.Or(raw.Gamma, "1"); raw.Board == "" {
		raw.Chip = cmp.Or(raw.Chip, "is31fl3733")
	}
	raw.PreviewInterval = cmp.Or(raw.PreviewInterval, "0")
	s, _, err := settings.Raw{Panels: []settings.RawPanel{raw}}.Check()
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{t: t, log: zerolog.Nop(), settings: s.Panels[0], dir: t.TempDir(), published: map[topics.Status][][]byte{}}
	if f.board, err = buses.Open(f.settings); err != nil {
		t.Fatal(err)
	}
	f.chips, f.shared = f.board.Emulators, intake.NewShared(nil)
	return f
}

// start returns a running panel at full brightness. The test fails if a chip
// has a complaint left at its end.
func start(t *testing.T, raw settings.RawPanel) *fixture {
	t.Helper()
	f := prepare(t, raw)
	f.run()
	f.ok(topics.Brightness, "255")
	return f
}

func (f *fixture) run() {
	f.t.Helper()
	saved := store.Open(f.dir, "pi", zerolog.Nop())
	p, err := panel.New(panel.Config{
		NewAlarm: schedule.RuntimeAlarm,
		Settings: f.settings, Board: f.board, Store: saved, Outlet: f, Shared: f.shared, Log: f.log,
		Clock: func() time.Time { return time.Now().Add(time.Duration(f.skew.Load())) },
	})
	if err != nil {
		f.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { p.Run(ctx) })
	f.Panel, f.stop = p, sync.OnceFunc(func() {
		cancel()
		running.Wait()
		saved.Close()
		if complaints := f.complaints(); len(complaints) > 0 {
			f.t.Errorf("the chips complain: %q", complaints)
		}
	})
	f.t.Cleanup(f.stop)
	<-p.Ready()
}

func (f *fixture) restart() {
	f.t.Helper()
	f.stop()
	f.run()
}

func (f *fixture) complaints() (all []string) {
	for _, chip := range f.chips {
		if chip != nil {
			all = append(all, chip.Complaints()...)
		}
	}
	return all
}

func (f *fixture) Publish(status topics.Status, payload []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if status == topics.StatusResult && f.onResult != nil {
		f.onResult()
	}
	if all := f.published[status]; !status.Retained() || len(all) == 0 || string(all[len(all)-1]) != string(payload) {
		f.published[status] = append(all, payload)
	}
}

func (f *fixture) Describe(topics.PanelInfo, bool) {}

// drain returns what was published on a topic since the last call.
func drain[T any](f *fixture, status topics.Status) []T {
	f.t.Helper()
	f.mu.Lock()
	defer f.mu.Unlock()
	all := make([]T, len(f.published[status]))
	for i, payload := range f.published[status] {
		if err := json.Unmarshal(payload, &all[i]); err != nil {
			f.t.Fatal(err)
		}
	}
	delete(f.published, status)
	return all
}

func (f *fixture) history(status topics.Status) [][]byte {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.published[status])
}

func (f *fixture) last(status topics.Status) string {
	all := f.history(status)
	return string(all[len(all)-1])
}

func (f *fixture) thermal() (last topics.Thermal) {
	f.t.Helper()
	if err := json.Unmarshal([]byte(f.last(topics.StatusThermal)), &last); err != nil {
		f.t.Fatal(err)
	}
	return last
}

func (f *fixture) results() []topics.Result { return drain[topics.Result](f, topics.StatusResult) }

func (f *fixture) events() []topics.Event { return drain[topics.Event](f, topics.StatusEvent) }

// settle is longer than any one picture takes on the emulated bus.
const settle = 100 * time.Millisecond

func (f *fixture) post(name topics.Command, payload string) {
	f.Deliver(intake.Message{Command: name, Payload: []byte(payload)})
}

func (f *fixture) send(name topics.Command, payload string) []topics.Result {
	f.post(name, payload)
	time.Sleep(settle)
	return f.results()
}

func (f *fixture) ok(name topics.Command, payload string) {
	f.t.Helper()
	results := f.send(name, payload)
	if len(results) > 1 || len(results) == 0 && name != topics.Frame || len(results) == 1 && !results[0].OK {
		f.t.Fatalf("%s %.80q: results %+v", name, payload, results)
	}
}

func (f *fixture) refused(name topics.Command, payload, cause string) {
	f.t.Helper()
	if results := f.send(name, payload); len(results) != 1 || results[0].OK || !strings.Contains(results[0].Error, cause) {
		f.t.Errorf("%s %.80q: results %+v, want an error with %q", name, payload, results, cause)
	}
}

// full returns the most light that a dot gives: 255/256 for each of its gain, PWM and scaling.
func (f *fixture) full() float64 {
	switch {
	case f.settings.Spec.NoGain:
		return 255.0 / 256
	case strings.HasPrefix(f.settings.Part.Name, "is31fl3741"):
		return 255.0 * 255 * 255 / (256 * 256 * 256)
	}
	return 255.0 / 256 * 255 / 256 // on the IS31FL3749 too, where it is gain and SL
}

// levels returns each pixel's light as the emulators have it, from 0 to 255.
func (f *fixture) levels() []byte {
	light := f.Snapshot().Light
	full := f.full()
	levels := make([]byte, len(light))
	for i, share := range light {
		levels[i] = byte(math.Round(255 * float64(share) / full))
	}
	return levels
}

func (f *fixture) size() int { return len(f.Snapshot().Light) }

func (f *fixture) flat(level byte) string { return string(slices.Repeat([]byte{level}, f.size())) }

// ramp returns a raw frame in which neighbours differ.
func (f *fixture) ramp() string {
	frame := make([]byte, f.size())
	for i := range frame {
		frame[i] = byte(1 + i*7%251)
	}
	return string(frame)
}

func (f *fixture) shows(want string) {
	f.t.Helper()
	if got := f.levels(); string(got) != want {
		f.t.Errorf("the panel shows\n% x\nand not\n% x", got, want)
	}
}

func (f *fixture) currentMA() (mA float64) {
	for _, chip := range f.chips {
		mA += chip.CurrentMA()
	}
	return mA
}

// wire is what the two kinds of emulated bus have in common.
type wire interface {
	Traffic() sim.Traffic
	SetMaxBatchBytes(int)
	Observe(func())
	Cut(func(length int) (arrived int, fail bool))
}

func (f *fixture) wires() (all []wire) {
	for _, link := range f.board.Links {
		w, ok := link.Bus.SPI.(wire)
		if !ok {
			w = link.Bus.I2C.(interface{ Unwrap() i2c.Bus }).Unwrap().(wire)
		}
		if !slices.Contains(all, w) {
			all = append(all, w)
		}
	}
	return all
}

// clocksDuring returns the bus clocks that go by in a time.
func (f *fixture) clocksDuring(d time.Duration) int {
	before := f.wires()[0].Traffic().Clocks
	time.Sleep(d)
	return f.wires()[0].Traffic().Clocks - before
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got-want) > tolerance {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, tolerance)
	}
}
