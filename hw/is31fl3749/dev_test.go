package is31fl3749_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"ledagent/hw"
	"ledagent/hw/is31fl3749"
	"ledagent/hw/sim"
)

type bench struct {
	t *testing.T
	*is31fl3749.Dev
	chips  []*sim.Chip
	port   *sim.SPI
	frames []hw.Frame
}

func full(chips int) [][]uint8 {
	scale := make([][]uint8, chips)
	for i := range scale {
		scale[i] = slices.Repeat([]uint8{255}, 96)
	}
	return scale
}

// newBench returns a connected cascade that is on, with one dot lit on each chip.
func newBench(t *testing.T, scale [][]uint8, options map[string]string) *bench {
	t.Helper()
	b := &bench{t: t}
	for range scale {
		chip, err := sim.New("is31fl3749")
		b.must(err)
		b.chips = append(b.chips, chip)
		b.frames = append(b.frames, hw.Frame{On: true, Gain: [3]uint8{255, 255, 255}, PWM: make([]uint16, 96)})
		b.frames[len(b.frames)-1].PWM[95] = 100
	}
	b.port = sim.NewSPI(b.chips...)
	var err error
	b.Dev, err = is31fl3749.New(b.port, hw.Opts{Scale: scale, Options: options})
	b.must(err)
	b.must(b.Connect())
	b.apply()
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) apply() sim.Traffic {
	b.t.Helper()
	before := b.port.Traffic()
	b.must(b.Apply(b.frames))
	for _, chip := range b.chips {
		if complaints := chip.Complaints(); len(complaints) > 0 {
			b.t.Fatal(complaints)
		}
	}
	after := b.port.Traffic()
	return sim.Traffic{Transfers: after.Transfers - before.Transfers, Clocks: after.Clocks - before.Clocks}
}

// Tables 6 and 11 to 16: each field's values, in the order of their codes.
func TestOptionTables(t *testing.T) {
	const pulls = "floating 10.8 10.1 9.4 8.7 8.0 7.3 6.6 5.9 5.2 4.5 3.8 3.1 2.4 1.7 1"
	for _, c := range []struct {
		key                 string
		register, high, low int
		values              string
	}{
		{"pwm_mode", 0, 2, 1, "16 8+8-bit 8+4-BIT 8bit"},
		{"oscillator", 0, 5, 3, "16MHz 32MHz 8MHz 250kHz 12 24MHz 6000000 0.19MHz"},
		{"scan_lines", 0, 8, 6, "4 3 2 paired psw0 psw1 psw2 psw3"},
		{"phase_delay", 0, 33, 33, "0 180°"},
		{"do_edge", 0, 35, 35, "falling rising"},
		{"do_delay", 0, 37, 36, "0ns 2ns 1ns 3ns"},
		{"random_scan", 0, 38, 38, "false true"},
		{"roll_off_share", 1, 9, 8, "100% 75% 55% 30%"},
		{"roll_off_point", 1, 11, 10, "140 120°C 100C 90"},
		{"psw_pull_down", 1, 16, 14, "none 0V 1.4V 2.1V 2.8V 3.5V 4.2V 5.6V"},
		{"psw_pull_time", 1, 17, 17, "off-time deghost-time"},
		{"deghost_clocks", 1, 19, 18, "5 12 30"},
		{"cs_pull_up_r", 1, 23, 20, pulls},
		{"cs_pull_up_gb", 1, 27, 24, pulls},
		{"power_saving", 1, 28, 28, "off on"},
		{"open_threshold", 1, 30, 29, "0.15V 0.2V 0.25V 0.1V"},
		{"short_threshold", 1, 32, 31, "92.5% 94.3% 96.2% 90.7%"},
	} {
		for code, value := range strings.Fields(c.values) {
			options := map[string]string{"pwm_mode": "8-bit"}
			options[c.key] = value
			register := newBench(t, full(1), options).chips[0].Function(c.register)
			if got := register >> c.low & (1<<(c.high-c.low+1) - 1); got != uint64(code) {
				t.Errorf("%s=%s gives code %d, want %d", c.key, value, got, code)
			}
		}
	}
	for value, want := range map[string]uint64{"off": 0b0_00_01, "1980us": 0b1_00_00, "1200 µs": 0b1_00_01} {
		if got := newBench(t, full(1), map[string]string{"spread_spectrum": value}).chips[0].Function(1) >> 2 & 0x1F; got != want {
			t.Errorf("spread_spectrum=%s gives %05b, want %05b", value, got, want)
		}
	}
}

func TestFunctionRegisters(t *testing.T) {
	b := newBench(t, full(2), map[string]string{"psw_pull_down": "0V"})
	b.frames[0].Gain, b.frames[0].Sync, b.frames[1].Sync = [3]uint8{0x11, 0x22, 0x33}, hw.SyncMaster, hw.SyncSlave
	b.apply()
	want := [3]uint64{0b011101<<33 | 0x332211<<9 | 0b000_001_01_0, 1<<47 | 1<<14 | 1<<7 | 0b01_11, 1<<47 | 1<<14 | 1<<7 | 0b01_10}
	if got := [3]uint64{b.chips[0].Function(0), b.chips[0].Function(1), b.chips[1].Function(1)}; got != want {
		t.Errorf("got %012x, want %012x", got, want)
	}
	b.must(b.Halt())
	if fc0, fc1 := b.chips[1].Function(0), b.chips[1].Function(1); fc0&1 != 1 || fc1>>14&7 != 0 {
		t.Errorf("after Halt FC0 is %012x and FC1 %012x; want shutdown with no de-ghosting", fc0, fc1)
	}
}

func TestForbiddenClockPairs(t *testing.T) {
	for mode, oscillator := range map[string]string{"16-bit": "16MHz", "8+8-bit": "12MHz", "8+4-bit": "0.25MHz"} {
		_, err := is31fl3749.Part().Describe(map[string]string{"pwm_mode": mode, "oscillator": oscillator})
		if blamed, ok := errors.AsType[*hw.OptionError](err); !ok || blamed.Key != "oscillator" {
			t.Errorf("%s at %s: %v", mode, oscillator, err)
		}
	}
}

func TestCascadeGetsSixteenBitsAndDotCorrection(t *testing.T) {
	scale := full(3)
	scale[2][30] = 128
	b := newBench(t, scale, nil)
	for chip, f := range b.frames {
		for dot := range f.PWM {
			f.PWM[dot] = uint16(1 + 200*dot + 20000*chip)
		}
	}
	b.apply()
	for chip, f := range b.frames {
		for dot, light := range b.chips[chip].Light() {
			if got := math.Round(light * 65536 * 256 / 255 * 256 / float64(scale[chip][dot])); got != float64(f.PWM[dot]) {
				t.Fatalf("chip %d dot %d has PWM %v, want %d", chip, dot, got, f.PWM[dot])
			}
		}
	}
}

func TestOnlyChangedLinesGoOutInOneIoctl(t *testing.T) {
	b := newBench(t, full(2), nil)
	if got := b.apply(); got != (sim.Traffic{}) {
		t.Errorf("an unchanged frame took %+v", got)
	}
	b.frames[1].PWM[30]++
	if got, want := b.apply(), (sim.Traffic{Transfers: 1, Clocks: 2 * (392 + 56 + 8)}); got != want {
		t.Errorf("one line took %+v, want %+v", got, want)
	}
	// Three lines, FC0 and Update are one packet too many for an ioctl.
	for line := range 3 {
		b.frames[0].PWM[24*line]++
	}
	if got, want := b.apply(), (sim.Traffic{Transfers: 2, Clocks: 2 * (3*392 + 56 + 8)}); got != want {
		t.Errorf("three lines took %+v, want %+v", got, want)
	}
	long := newBench(t, full(40), nil)
	for dot := range 96 {
		long.frames[39].PWM[dot] = 0x8000
	}
	if got := long.apply(); got.Transfers != 3 || long.chips[39].Light()[0] == 0 {
		t.Errorf("a frame of two buffers and a bit took %+v", got)
	}
}

func TestAFrameAfterAnUnnoticedResetStaysDim(t *testing.T) {
	scale := full(1)
	scale[0][0] = 64
	b := newBench(t, scale, map[string]string{"power_saving": "on"})
	b.frames[0].Gain, b.frames[0].PWM[0] = [3]uint8{10, 10, 10}, 0xFFFF
	b.apply()
	before := b.chips[0].CurrentMA()
	b.chips[0].PowerCycle()
	b.frames[0].PWM[0]--
	if err := b.Apply(b.frames); !errors.Is(err, hw.ErrReset) {
		t.Errorf("Apply: %v", err)
	}
	if got := b.chips[0].CurrentMA(); got > before || got == 0 {
		t.Errorf("it draws %v mA, and drew %v before", got, before)
	}
}

func TestPoll(t *testing.T) {
	b := newBench(t, full(2), nil)
	b.chips[0].SetFlags(sim.ISETShort)
	b.chips[1].SetFlags(sim.ThermalShutdown | sim.Overcurrent0 | sim.Overcurrent3)
	got, err := b.Poll()
	if want := []hw.Status{{ISETShort: true}, {ThermalShutdown: true, Overcurrent: 0b1001}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("Poll: %+v, %v; want %+v", got, err, want)
	}
	b.chips[1].PowerCycle()
	if _, err := b.Poll(); !errors.Is(err, hw.ErrReset) {
		t.Errorf("Poll after a power cycle: %v", err)
	}
	b.chips[1].SetPlugged(false)
	if err := b.Connect(); err == nil || !strings.Contains(err.Error(), "READ_BACK") {
		t.Errorf("Connect to a broken chain: %v", err)
	}
}

func TestScan(t *testing.T) {
	scale := full(2)
	scale[0][3] = 0
	b := newBench(t, scale, map[string]string{"cs_pull_up_r": "1V"})
	b.chips[0].SetLED(3, sim.Open) // not fitted
	b.chips[0].SetLED(23, sim.Short)
	b.chips[1].SetLED(72, sim.Open)
	for _, maxLit := range []int{192, 5} {
		got, err := b.Scan(maxLit)
		if want := []hw.Fault{{Dot: 23, Short: true}, {Chip: 1, Dot: 72}}; err != nil || !slices.Equal(got, want) {
			t.Errorf("Scan: %v, %v; want %v", got, err, want)
		}
		b.apply()
	}
	if _, err := newBench(t, full(1), map[string]string{"read_back": "off"}).Scan(96); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Scan with no MISO: %v", err)
	}
}

func TestOutputTimingIsInForceForEveryRead(t *testing.T) {
	b := newBench(t, full(2), nil)
	b.Dev, _ = is31fl3749.New(b.port, hw.Opts{Scale: full(2), Options: map[string]string{"do_edge": "falling", "do_delay": "0ns"}})
	for range 2 {
		b.must(b.Connect()) // which ends with its only read
		for _, chip := range b.chips {
			if timing := chip.Function(0) >> 35 & 7; timing != 0 {
				t.Errorf("DOE and TDO are %03b", timing)
			}
			chip.PowerCycle()
		}
	}
}
