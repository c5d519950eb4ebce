package is31fl3741_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"ledagent/hw"
	"ledagent/hw/is31fl3741"
	"ledagent/hw/sim"
)

const (
	plain = is31fl3741.IS31FL3741
	partA = is31fl3741.IS31FL3741A
)

type bench struct {
	t *testing.T
	*is31fl3741.Dev
	chip  *sim.Chip
	bus   *sim.I2C
	frame hw.Frame
}

// newBench returns a connected chip that is on and dark.
func newBench(t *testing.T, model is31fl3741.Model, opts hw.Opts) *bench {
	t.Helper()
	b := &bench{t: t, bus: sim.NewI2C(0), frame: hw.Frame{On: true, Gain: [3]uint8{255}, PWM: make([]uint16, 351)}}
	b.chip, _ = sim.New(model.Part().Name)
	b.bus.Attach(0x30, b.chip)
	var err error
	b.Dev, err = is31fl3741.New(b.bus, model, opts)
	b.must(err)
	b.must(errors.Join(b.Connect(), b.apply()))
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if complaints := b.chip.Complaints(); err != nil || len(complaints) > 0 {
		b.t.Fatal(err, complaints)
	}
}

func (b *bench) apply() error { return b.Apply([]hw.Frame{b.frame}) }

func (b *bench) want(page, address int, value byte) {
	b.t.Helper()
	if got := b.chip.Register(page, address); got != value {
		b.t.Errorf("page %d register %02Xh is %02Xh, want %02Xh", page, address, got, value)
	}
}

func TestDotRegisters(t *testing.T) {
	for _, c := range []struct{ sw, cs, page, register int }{
		{1, 1, 0, 0x00}, {1, 30, 0, 0x1D}, {6, 30, 0, 0xB3}, {7, 1, 1, 0x00}, {9, 30, 1, 0x59}, {1, 31, 1, 0x5A}, {9, 39, 1, 0xAA},
	} {
		dot, scale := 39*(c.sw-1)+c.cs-1, make([]uint8, 351)
		scale[dot], scale[100] = 77, 255
		b := newBench(t, plain, hw.Opts{Scale: [][]uint8{scale}})
		b.frame.PWM[dot] = 0xB5
		b.must(b.apply())
		b.want(c.page, c.register, 0xB5)
		b.want(c.page+2, c.register, 77)
		b.want(2, 1, 0)
	}
}

func TestOptions(t *testing.T) {
	newBench(t, plain, hw.Opts{}).want(4, 0x02, 0x77)
	newBench(t, plain, hw.Opts{Options: map[string]string{"deghost": "2k"}}).want(4, 0x02, 0x33)
	for frequency, code := range map[string]byte{"29kHz": 0x00, "3.6 kHz": 0x03, "1800": 0x07, "900Hz": 0x0B} {
		newBench(t, partA, hw.Opts{Options: map[string]string{"pwm_frequency": frequency}}).want(4, 0x36, code)
	}
	if _, err := plain.Part().Describe(map[string]string{"pwm_frequency": "900Hz"}); err == nil {
		t.Error("the plain part took a PWM frequency")
	}
}

func TestAWholeFrameIsOneTransferWithOnePageChange(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	for level := range uint16(4) {
		b.frame.PWM = slices.Repeat([]uint16{level + 1}, 351)
		before := b.bus.Traffic()
		b.must(b.apply())
		if after := b.bus.Traffic(); level > 0 && (after.Clocks-before.Clocks != 3254 || after.Transfers-before.Transfers != 1) {
			t.Errorf("from %v to %v", before, after)
		}
	}
}

func TestScanPlacesFaults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, partA, hw.Opts{Options: map[string]string{"pwm_frequency": "900Hz", "max_write": "32"}})
		b.chip.SetLED(38, sim.Open)
		b.chip.SetLED(350, sim.Short)
		for _, maxLit := range []int{351, 40} {
			faults, err := b.Scan(maxLit)
			b.must(err)
			if want := []hw.Fault{{Dot: 38}, {Dot: 350, Short: true}}; !slices.Equal(faults, want) {
				t.Errorf("found %v, want %v", faults, want)
			}
		}
		b.chip.PowerCycle()
		if _, err := b.Scan(351); !errors.Is(err, hw.ErrReset) {
			t.Errorf("a scan after a power cycle: %v", err)
		}
	})
}

func TestResetIsNoticedWhileOffAndAfterARefresh(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.frame.On, b.frame.Gain[0] = false, 0
	b.must(b.apply())
	b.chip.PowerCycle()
	for range 9 {
		b.must(b.Refresh())
	}
	if _, err := b.Poll(); !errors.Is(err, hw.ErrReset) {
		t.Errorf("Poll: %v", err)
	}
}

func TestNothingIsWrittenUntilTheIDMatches(t *testing.T) {
	eeprom, bus := sim.NewEEPROM(), sim.NewI2C(0)
	bus.Attach(0x31, eeprom)
	dev, _ := is31fl3741.New(bus, plain, hw.Opts{Address: 0x31})
	if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "its ID reads FFh, not 62h") {
		t.Errorf("Connect: %v", err)
	}
	if err := errors.Join(dev.Refresh(), dev.Halt()); err != nil || len(eeprom.Complaints()) > 0 {
		t.Errorf("it was written to (%v)", err)
	}
}
