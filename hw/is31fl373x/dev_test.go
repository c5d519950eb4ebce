package is31fl373x_test

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"ledagent/hw"
	"ledagent/hw/is31fl373x"
	"ledagent/hw/sim"
)

const (
	plain = is31fl373x.IS31FL3733
	wide  = is31fl373x.IS31FL3733A
	slim  = is31fl373x.IS31FL3736A
)

type bench struct {
	t rapid.TB
	*is31fl373x.Dev
	chip  *sim.Chip
	bus   *sim.I2C
	frame hw.Frame
}

// newBench returns a connected chip that is on and dark.
func newBench(t rapid.TB, model is31fl373x.Model, opts hw.Opts) *bench {
	t.Helper()
	b := &bench{t: t, bus: sim.NewI2C(0)}
	spec, err := model.Part().Describe(opts.Options)
	b.must(err)
	b.chip, err = sim.New(model.Part().Name)
	b.must(err)
	b.bus.Attach(0x50, b.chip)
	b.Dev, err = is31fl373x.New(b.bus, model, opts)
	b.must(err)
	b.must(b.Connect())
	b.frame = hw.Frame{On: true, Gain: [3]uint8{255}, PWM: make([]uint16, spec.Dots()), Slots: make([]uint8, spec.Dots())}
	b.apply()
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// apply sends the frame, and returns the clocks that it took.
func (b *bench) apply() int {
	b.t.Helper()
	before := b.bus.Traffic().Clocks
	b.must(b.Apply([]hw.Frame{b.frame}))
	if complaints := b.chip.Complaints(); len(complaints) > 0 {
		b.t.Fatal(complaints)
	}
	return b.bus.Traffic().Clocks - before
}

func (b *bench) want(page, address int, value byte) {
	b.t.Helper()
	if got := b.chip.Register(page, address); got != value {
		b.t.Errorf("page %d register %02Xh is %08b, want %08b", page, address, got, value)
	}
}

func (b *bench) breathe(slot int, breath hw.Breath) {
	b.t.Helper()
	b.frame.Breathing = hw.Breathing{Run: b.frame.Breathing.Run + 1}
	b.frame.Breathing.Slots[slot-1] = breath
	b.apply()
}

func TestDotRegisters(t *testing.T) {
	for _, c := range []struct {
		model               is31fl373x.Model
		dot, pwm, onOff, at int
	}{
		{plain, 0, 0x00, 0x00, 0}, {plain, 15, 0x0F, 0x01, 7}, {plain, 16, 0x10, 0x02, 0}, {wide, 191, 0xBF, 0x17, 7},
		{is31fl373x.IS31FL3736, 95, 0xBE, 0x17, 6}, {slim, 1, 0x02, 0x00, 2}, {slim, 4, 0x08, 0x01, 0}, {slim, 8, 0x10, 0x02, 0}, {slim, 95, 0xBE, 0x17, 6},
	} {
		spec, _ := c.model.Part().Describe(nil)
		scale := make([]uint8, spec.Dots())
		scale[c.dot] = 255
		b := newBench(t, c.model, hw.Opts{Scale: [][]uint8{scale}})
		b.frame.PWM[c.dot], b.frame.Slots[c.dot] = 0xB5, 3
		b.apply()
		b.want(0, c.onOff, 1<<c.at)
		b.want(1, c.pwm, 0xB5)
		b.want(2, c.pwm, 3)
	}
}

func TestConfigurationRegister(t *testing.T) {
	b := newBench(t, wide, hw.Opts{Options: map[string]string{"pwm_frequency": "25 kHz"}})
	b.want(3, 0, 0b00_0_1_0_0_0_1)
	b.frame.Sync = hw.SyncSlave
	b.breathe(1, hw.Breath{})
	b.want(3, 0, 0b10_0_1_0_0_1_1) // a breath keeps SYNC and PFS
	b.frame.Sync, b.frame.On, b.frame.Breathing = hw.SyncMaster, false, hw.Breathing{}
	b.apply()
	b.want(3, 0, 0b01_0_1_0_0_0_0)
}

func TestBreathTimeTables(t *testing.T) {
	for frequency, seconds := range map[string][]float64{
		"7.4kHz": {0.21, 0.42, 0.84, 1.68, 3.36, 6.72, 13.44, 26.88, 53.76, 107.52},
		"25kHz":  {0.07, 0.14, 0.28, 0.56, 1.12, 2.24, 4.48, 8.96, 17.92, 35.84},
	} {
		b := newBench(t, slim, hw.Opts{Options: map[string]string{"pwm_frequency": frequency}})
		for i, s := range seconds {
			d, code := time.Duration(s*1000+0.5)*time.Millisecond, byte(i)
			slot := 1 + i%3
			first := 2 + 4*(slot-1)
			if i < 8 {
				b.breathe(slot, hw.Breath{Rise: d, Hold: d, Fall: d, Rest: d})
				b.want(3, first, code<<5|(code+1)<<1)
				b.want(3, first+1, code<<5|(code+1)<<1)
			} else {
				b.breathe(slot, hw.Breath{Rest: d})
				b.want(3, first, 0)
				b.want(3, first+1, (code+1)<<1)
			}
		}
		b.breathe(1, hw.Breath{})
		b.want(3, 3, map[string]byte{"7.4kHz": 0, "25kHz": 1 << 1}[frequency])
	}
}

func TestBreathLoopRegisters(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	for _, c := range []struct {
		breath hw.Breath
		shape  byte
		low    byte
	}{
		{hw.Breath{Loops: 612}, 0b00_00_0010, 100},
		{hw.Breath{Loops: 4095, Start: hw.Hold}, 0b00_01_1111, 255},
		{hw.Breath{Start: hw.Fall, EndOn: true}, 0b01_10_0000, 0},
		{hw.Breath{Loops: 1, Start: hw.Rest}, 0b00_11_0000, 1},
	} {
		b.breathe(3, c.breath)
		b.want(3, 0x0C, c.shape)
		b.want(3, 0x0D, c.low)
	}
}

func TestPullTables(t *testing.T) {
	onPlain := map[string]byte{"none": 0, "500": 1, "1k": 2, "2kΩ": 3, "4k": 4, "8000": 5, "16K": 6, "32 kOhm": 7}
	for _, c := range []struct {
		model    is31fl373x.Model
		key      string
		register int
		codes    map[string]byte
	}{
		{plain, "sw_pull_up", 0x0F, onPlain},
		{plain, "cs_pull_down", 0x10, onPlain},
		{wide, "sw_pull_up", 0x0F, map[string]byte{"none": 0, "3k": 3, "4k": 4, "8k": 5, "16k": 6, "32k": 7}},
		{slim, "cs_pull_down", 0x10, map[string]byte{"off": 0, "0,5k": 1, "3k": 3, "4k": 4, "8k": 5, "16k": 6, "32k": 7}},
	} {
		newBench(t, c.model, hw.Opts{}).want(3, c.register, 7)
		for value, code := range c.codes {
			newBench(t, c.model, hw.Opts{Options: map[string]string{c.key: value}}).want(3, c.register, code)
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	_, err := plain.Part().Describe(map[string]string{"pwm_frequency": "25kHz", "sw_pull_up": "3k", "max_write": "1"})
	for _, want := range []string{"pwm_frequency: this chip has no such", `sw_pull_up: "3k" is not one of none, 0.5k`, "max_write"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v lacks %q", err, want)
		}
	}
}

func TestClocks(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.must(b.Refresh()) // leaves the PWM page selected
	for _, c := range []struct {
		dots   []int
		clocks int
	}{{nil, 0}, {[]int{7}, 29}, {[]int{0, 3}, 56}, {[]int{0, 4}, 57}} {
		for _, dot := range c.dots {
			b.frame.PWM[dot]++
		}
		if got := b.apply(); got != c.clocks {
			t.Errorf("dots %v took %d clocks, want %d", c.dots, got, c.clocks)
		}
	}
	b.frame.PWM = slices.Repeat([]uint16{99}, 192)
	if got := b.apply(); got != 1748 {
		t.Errorf("a whole frame took %d clocks, want 1748", got)
	}
}

func TestAnyFramesEndInTheRegisters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := rapid.SampledFrom([]is31fl373x.Model{plain, slim}).Draw(t, "model")
		limit := rapid.SampledFrom([]int{2, 5, 32, 64, 1000}).Draw(t, "limit")
		b := newBench(t, model, hw.Opts{Options: map[string]string{"max_write": strconv.Itoa(limit)}})
		b.bus.SetMaxWrite(limit)
		dots := len(b.frame.PWM)
		for range 4 {
			for dot, pwm := range rapid.MapOf(rapid.IntRange(0, dots-1), rapid.Uint16Max(255)).Draw(t, "changes") {
				b.frame.PWM[dot] = pwm
			}
			b.apply()
			for dot, pwm := range b.frame.PWM {
				b.want(1, dot*192/dots, byte(pwm))
			}
		}
	})
}

func TestResetIsNoticed(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.chip.PowerCycle()
	if _, err := b.Poll(); !errors.Is(err, hw.ErrReset) {
		t.Errorf("Poll after a power cycle: %v", err)
	}
	b.must(b.Connect())
	b.apply()
	b.chip.PowerCycle()
	b.must(b.Connect())
	b.frame.PWM[5] = 9
	b.apply()
	b.want(1, 5, 9)
	b.want(3, 0, 1)
}

func TestRefreshHealsWhereAResetDoesNotShow(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.chip.PowerCycle()
	b.chip.SetFlaws(sim.HidesWitness)
	var err error
	b.Dev, err = is31fl373x.New(b.bus, plain, hw.Opts{})
	b.must(errors.Join(err, b.Connect()))
	b.frame.PWM[100] = 255
	b.apply()
	want := b.chip.Light()
	b.chip.PowerCycle()
	for range 9 {
		_, err := b.Poll()
		b.must(errors.Join(err, b.Refresh()))
	}
	if got := b.chip.Light(); !slices.Equal(got, want) || got[100] == 0 {
		t.Errorf("dot 100 is at %v, want %v", got[100], want[100])
	}
}

func TestEEPROMIsLeftAlone(t *testing.T) {
	eeprom, bus := sim.NewEEPROM(), sim.NewI2C(0)
	bus.Attach(0x57, eeprom)
	dev, _ := is31fl373x.New(bus, plain, hw.Opts{Address: 0x57})
	if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "EEPROM") {
		t.Errorf("Connect: %v", err)
	}
	if err := dev.Apply([]hw.Frame{{PWM: make([]uint16, 192)}}); err == nil {
		t.Error("Apply went through")
	}
	if err := errors.Join(dev.Refresh(), dev.Halt()); err != nil || len(eeprom.Complaints()) > 0 {
		t.Errorf("it was written to (%v)", err)
	}

	dev, _ = is31fl373x.New(bus, plain, hw.Opts{Address: 0x57, Options: map[string]string{"eeprom_guard": "off"}})
	if err := dev.Connect(); err != nil || len(eeprom.Complaints()) == 0 {
		t.Errorf("the guard was not overridden (%v)", err)
	}
}

func TestScanAndRefreshLeaveABreathRunning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, slim, hw.Opts{Options: map[string]string{"max_write": "32"}})
		b.frame.Slots[0] = 2
		b.breathe(2, hw.Breath{Loops: 3})
		b.chip.SetLED(9, sim.Open)
		b.chip.SetLED(95, sim.Short)

		for _, maxLit := range []int{96, 7} {
			faults, err := b.Scan(maxLit)
			b.must(err)
			if want := []hw.Fault{{Dot: 9}, {Dot: 95, Short: true}}; !slices.Equal(faults, want) {
				t.Errorf("found %v, want %v", faults, want)
			}
			b.apply()
		}
		for range 9 {
			b.must(b.Refresh())
		}
		if starts := b.chip.BreathStarts(); starts != 1 {
			t.Errorf("the breath started %d times", starts)
		}
		time.Sleep(2 * time.Second)
		if status, err := b.Poll(); err != nil || status[0].Finished != 0b010 {
			t.Errorf("Poll: %v, %v; want slot 2 finished", status, err)
		}
	})
}
