package display_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"ledagent/hw"
	"ledagent/internal/board/layout"
	"ledagent/internal/board/link"
	"ledagent/internal/board/thermal"
	"ledagent/internal/panel/display"
)

// These tests use made-up chips, so that every number can be checked by eye. A
// chip has four dots in a row, and a dot draws 1 mA at full gain and PWM. Gamma
// is 1. The tests of package panel run the real drivers against the emulators.
const dotsPerChip = 4

func plainChip() hw.Spec {
	return hw.Spec{
		Lines: 1, Channels: dotsPerChip, Scanned: []int{0},
		MaxPWM: 255, GainGroups: []float64{1}, DotVolts: 1, ScanShare: 1,
	}
}

func chipWithoutGain() hw.Spec {
	spec := plainChip()
	spec.NoGain = true
	return spec
}

// fakeChip is a driver that does what it is told, unless it is told to fail.
type fakeChip struct {
	name  string
	bench *bench
	frame hw.Frame
	// err is returned by every call. errOnce is returned by the next call only.
	err, errOnce error
	status       hw.Status
	broken       []hw.Fault
	// maxLit is what the last scan was allowed.
	maxLit int
}

func (c *fakeChip) takeError() error {
	if err := c.errOnce; err != nil {
		c.errOnce = nil
		return err
	}
	return c.err
}

func (c *fakeChip) Connect() error { return c.takeError() }
func (c *fakeChip) Refresh() error { return c.takeError() }
func (c *fakeChip) Halt() error    { return c.takeError() }

func (c *fakeChip) Poll() ([]hw.Status, error) { return []hw.Status{c.status}, c.takeError() }

func (c *fakeChip) Scan(maxLit int) ([]hw.Fault, error) {
	c.maxLit = maxLit
	return c.broken, c.takeError()
}

// Apply logs each frame that changes the chip, as a driver would send only those.
func (c *fakeChip) Apply(frames []hw.Frame) error {
	if err := c.takeError(); err != nil {
		return err
	}
	if c.bench.mute {
		return nil
	}
	before := c.String()
	c.frame = frames[0]
	c.frame.PWM = append([]uint16{}, frames[0].PWM...)
	if c.String() != before {
		c.bench.sent = append(c.bench.sent, c.String())
	}
	return nil
}

// String gives the chip's name, gain and PWM, and any sync role or breath.
func (c *fakeChip) String() string {
	text := fmt.Sprint(c.name, " ", c.frame.Gain[0], " ", c.frame.PWM)
	switch c.frame.Sync {
	case hw.SyncMaster:
		text += " master"
	case hw.SyncSlave:
		text += " slave"
	case hw.SyncNone:
	}
	if c.frame.Breathing != (hw.Breathing{}) {
		text += " breathing"
	}
	return text
}

type noPins struct{}

func (noPins) TakePins() bool     { return false }
func (noPins) PinErrors() []error { return nil }
func (noPins) Unjam()             {}

// bench is a display whose chips, called a, b and so on, are on one bus.
type bench struct {
	*display.Display
	t     testing.TB
	now   time.Time
	chips []*fakeChip
	sent  []string
	// mute stops the chips from recording frames, which allocates.
	mute bool
}

type setup struct {
	spec  hw.Spec
	chips int
	sync  bool
}

// newBench returns a display that is connected, and shows a dark picture.
func newBench(t testing.TB, s setup) *bench {
	t.Helper()
	b := &bench{t: t, now: time.Unix(1, 0)}
	wiring, err := layout.Grid(s.spec, s.chips, 0, "")
	if err != nil {
		t.Fatal(err)
	}
	config := display.Config{Layout: wiring, Circuit: thermal.Circuit{RsetOhms: 1000}, Sync: s.sync, Pins: noPins{}}
	config.Part.Describe = func(map[string]string) (hw.Spec, error) { return s.spec, nil }
	config.Part.Open = func(_ hw.Bus, opts hw.Opts) (hw.Device, error) { return b.chips[opts.Address], nil }
	turn := make(chan struct{}, 1)
	for i := range s.chips {
		chip := &fakeChip{name: string(rune('a' + i)), bench: b}
		b.chips = append(b.chips, chip)
		config.Links = append(config.Links, link.Link{Name: chip.name, Address: uint16(i), Chips: 1, Turn: turn})
	}
	b.Display, err = display.New(config)
	if err != nil {
		t.Fatal(err)
	}
	b.show(255)
	return b
}

// picture returns one with these 8-bit levels, and dark after them.
func (b *bench) picture(brightness float64, levels ...byte) *display.Picture {
	p := &display.Picture{On: true, Brightness: brightness, Levels: make([]uint16, len(b.chips)*b.Spec().Dots())}
	for i, level := range levels {
		p.Levels[i] = uint16(level) * 257
	}
	return p
}

// showPicture does what a panel's step does, and returns the frames that it sent.
func (b *bench) showPicture(p *display.Picture) []string {
	b.sent = nil
	b.Reconnect(b.now)
	b.Show(p)
	return b.sent
}

func (b *bench) show(brightness float64, levels ...byte) []string {
	return b.showPicture(b.picture(brightness, levels...))
}

func (b *bench) limitTo(panelMA float64) {
	b.SetLimits(display.Limits{PanelMA: panelMA, ChipMA: math.Inf(1)})
}

// expect checks what the chips have now, from a onwards.
func (b *bench) expect(want ...string) {
	b.t.Helper()
	for i := range want {
		equal(b.t, b.chips[i].String(), want[i])
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}
