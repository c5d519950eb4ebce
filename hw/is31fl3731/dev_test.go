package is31fl3731_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"ledagent/hw"
	"ledagent/hw/is31fl3731"
	"ledagent/hw/sim"
)

type bench struct {
	t rapid.TB
	*is31fl3731.Dev
	chip  *sim.Chip
	bus   *sim.I2C
	frame hw.Frame
}

// newBench returns a chip that is fresh from power-on, and its driver.
func newBench(t rapid.TB, opts hw.Opts) *bench {
	b := &bench{t: t, bus: sim.NewI2C(0), frame: hw.Frame{On: true, Gain: [3]uint8{255}, PWM: make([]uint16, 144)}}
	b.chip, _ = sim.New("is31fl3731")
	b.bus.Attach(0x74, b.chip)
	b.Dev, _ = is31fl3731.New(b.bus, opts)
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) apply() error { return b.Apply([]hw.Frame{b.frame}) }

func (b *bench) pwm() (pwm []uint16) {
	for _, share := range b.chip.Light() {
		pwm = append(pwm, uint16(math.Round(256*share)))
	}
	return pwm
}

func TestOnlyFittedDotsAreEnabled(t *testing.T) {
	scale := make([]uint8, 144)
	scale[8], scale[143] = 255, 255
	b := newBench(t, hw.Opts{Scale: [][]uint8{scale}})
	b.frame.PWM[8], b.frame.PWM[9], b.frame.PWM[143] = 1, 2, 3
	b.must(errors.Join(b.Connect(), b.apply()))
	shown := b.chip.Register(0x0B, 0x01)
	for register, want := range map[int]byte{0x00: 0, 0x01: 0x01, 0x11: 0x80, 0x13: 0, 0x2C: 1, 0x2D: 0, 0xB3: 3} {
		if got := b.chip.Register(int(shown), register); got != want {
			t.Errorf("register %02Xh is %02Xh, want %02Xh", register, got, want)
		}
	}
	if got := b.chip.Register(0x0B, 0xC2); got != 0x10 {
		t.Errorf("de-ghosting is %02Xh", got)
	}
}

func TestAPictureIsNeverTorn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		opts := hw.Opts{Keep: true, Options: map[string]string{"max_write": rapid.SampledFrom([]string{"0", "8"}).Draw(t, "limit")}}
		b := newBench(t, opts)
		b.must(errors.Join(b.Connect(), b.apply()))
		before := b.pwm()
		b.bus.Observe(func() {
			if now := b.pwm(); !slices.Equal(now, before) && !slices.Equal(now, b.frame.PWM) {
				t.Fatalf("%v is neither picture", now)
			}
		})
		for range 6 {
			for dot, pwm := range rapid.MapOf(rapid.IntRange(0, 143), rapid.Uint16Max(255)).Draw(t, "changes") {
				b.frame.PWM[dot] = pwm
			}
			if rapid.Bool().Draw(t, "restart") {
				b.Dev, _ = is31fl3731.New(b.bus, opts)
				b.must(b.Connect())
			}
			b.must(errors.Join(b.apply(), b.Refresh()))
			if before = b.pwm(); !slices.Equal(before, b.frame.PWM) {
				t.Fatalf("it shows %v", before)
			}
		}
	})
}

func TestNoiseIsNeverShownWheneverThePowerGoes(t *testing.T) {
	for cutAt := range 160 {
		b := newBench(t, hw.Opts{})
		messages := 0
		b.bus.Observe(func() {
			if messages++; messages == cutAt {
				b.chip.PowerCycle()
			}
		})
		b.frame.PWM[5] = 200
		err := b.Connect()
		for step := range 24 {
			if err != nil {
				b.must(b.Connect())
			}
			b.frame.On = step%4 != 1
			if err = b.apply(); err == nil {
				_, err = b.Poll()
			}
			err = errors.Join(err, b.Refresh())
		}
		if messages < cutAt+10 {
			t.Fatalf("only %d messages were sent", messages)
		}
		// A write that was meant for another page is not the driver's fault.
		complaints := slices.DeleteFunc(b.chip.Complaints(), func(c string) bool { return !strings.Contains(c, "noise") })
		if len(complaints) > 0 || !slices.Equal(b.pwm(), b.frame.PWM) {
			t.Errorf("with the power cut after message %d: %q, and dot 5 at %d", cutAt, complaints, b.pwm()[5])
		}
	}
}

func TestGainScalesThePWM(t *testing.T) {
	b := newBench(t, hw.Opts{})
	b.frame.PWM[0], b.frame.Gain[0] = 200, 51
	if b.must(errors.Join(b.Connect(), b.apply())); b.pwm()[0] != 40 {
		t.Errorf("the dot is at %d", b.pwm()[0])
	}
	if _, err := b.Scan(144); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Scan: %v", err)
	}
}

func TestOtherDevicesAreLeftAlone(t *testing.T) {
	for name, device := range map[string]*sim.Chip{
		"BME280": sim.NewSensor(0xD0, 0x60), "BMP280": sim.NewSensor(0xD0, 0x58), "BMP388": sim.NewSensor(0x00, 0x50),
		"DPS310": sim.NewSensor(0x0D, 0x10), "multiplexer": sim.NewMultiplexer(0b0110),
	} {
		bus := sim.NewI2C(0)
		bus.Attach(0x77, device)
		dev, _ := is31fl3731.New(bus, hw.Opts{Address: 0x77})
		before := device.Register(0, 0)
		for range 2 {
			if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("%s: %v", name, err)
			}
		}
		if complaints := device.Complaints(); len(complaints) > 0 || device.Register(0, 0) != before {
			t.Errorf("the %s was changed: %q", name, complaints)
		}
	}

	sensor, bus := sim.NewSensor(0xD0, 0x60), sim.NewI2C(0)
	bus.Attach(0x76, sensor)
	dev, _ := is31fl3731.New(bus, hw.Opts{Address: 0x76, Options: map[string]string{"sensor_guard": "off"}})
	if err := dev.Connect(); err != nil || len(sensor.Complaints()) == 0 {
		t.Errorf("the guard was not overridden: %v", err)
	}
}

func TestNoiseSeldomPassesForASensor(t *testing.T) {
	b := newBench(t, hw.Opts{})
	b.bus.Attach(0x77, b.chip)
	refused := 0
	for range 2000 {
		b.chip.PowerCycle()
		if could, _ := is31fl3731.Part().Probe(b.bus, 0x77); !could {
			refused++
		}
	}
	if refused > 3 {
		t.Errorf("%d of 2000 were refused", refused)
	}
}

func TestABusFaultNeverLetsAWriteThroughToAnotherDevice(t *testing.T) {
	for failing := range 12 {
		for length := 1; length <= 5; length++ {
			sensor, bus := sim.NewSensor(0xD0, 0x60), sim.NewI2C(0)
			bus.Attach(0x76, sensor)
			messages := 0
			bus.Cut(func(int) (int, bool) {
				messages++
				return 0, messages > failing && messages <= failing+length
			})
			dev, _ := is31fl3731.New(bus, hw.Opts{Address: 0x76})
			if err := dev.Connect(); err == nil || len(sensor.Complaints()) > 0 {
				t.Errorf("with %d failures after message %d, the sensor was written to (%v)", length, failing, err)
			}
		}
	}
}

func TestTheGuardHoldsUnderEveryFallback(t *testing.T) {
	for _, readBack := range []string{"on", "off"} {
		for _, flaw := range []sim.Flaw{0, sim.RefusesCombinedRead, sim.RefusesBareRead} {
			sensor, bus := sim.NewSensor(0xD0, 0x60), sim.NewI2C(0)
			sensor.SetFlaws(flaw)
			bus.Attach(0x76, sensor)
			dev, _ := is31fl3731.New(bus, hw.Opts{Address: 0x76, Options: map[string]string{"read_back": readBack}})
			if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "BME280") || len(sensor.Complaints()) > 0 {
				t.Errorf("READ_BACK=%s, flaw %b: %v", readBack, flaw, err)
			}
		}
	}
}

func TestAMultiplexerKeepsItsChannelsWhenTheFirstReadsFail(t *testing.T) {
	multiplexer, bus := sim.NewMultiplexer(0b0110), sim.NewI2C(0)
	bus.Attach(0x74, multiplexer)
	messages := 0
	bus.Cut(func(int) (int, bool) {
		messages++
		return 0, messages <= 3
	})
	dev, _ := is31fl3731.New(bus, hw.Opts{})
	if err := dev.Connect(); err == nil || multiplexer.Register(0, 0) != 0b0110 {
		t.Errorf("its channels are %04b (%v)", multiplexer.Register(0, 0), err)
	}
}

func TestAFlawedChipIsFoundByAProbe(t *testing.T) {
	for _, flaw := range []sim.Flaw{sim.ReadsZeros, sim.ReadsOnes, sim.RefusesBareRead, sim.RefusesCombinedRead} {
		for _, address := range []uint16{0x74, 0x77} {
			b := newBench(t, hw.Opts{})
			b.bus.Attach(address, b.chip)
			b.chip.SetFlaws(flaw)
			if could, err := is31fl3731.Part().Probe(b.bus, address); !could || err != nil {
				t.Errorf("flaw %b at %#x: %v, %v", flaw, address, could, err)
			}
		}
	}
}

func TestSDAHeldLowIsNotTakenForAChipThatReadsZeros(t *testing.T) {
	b := newBench(t, hw.Opts{})
	b.bus.HoldSDA(true)
	if err := b.Connect(); !errors.Is(err, hw.ErrSDALow) || len(b.Fallbacks()) > 0 {
		t.Errorf("Connect: %v, with the fallbacks %v", err, b.Fallbacks())
	}
}
