package is31fl3731_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/is31fl3731"
	"ledagent/hw/sim"
)

// readOnlyDevice is a bus with one device at 0x77, which counts the writes that carry data.
type readOnlyDevice struct {
	i2c.Bus
	// byteAt returns the nth byte of a read that follows a register address.
	byteAt   func(register byte, n int) byte
	register byte
	writes   int
}

func (d *readOnlyDevice) Tx(address uint16, w, r []byte) error {
	if address != 0x77 {
		return hw.ErrNoAnswer
	}
	if len(w) > 0 {
		d.register = w[0]
	}
	if len(w) > 1 {
		d.writes++
	}
	for n := range r {
		r[n] = d.byteAt(d.register, n)
	}
	return nil
}

// words returns the reads of a device that has two bytes at each of these addresses.
func words(at map[byte][2]byte) func(byte, int) byte {
	return func(register byte, n int) byte { return at[register][n%2] }
}

func TestSensorsWithNoIDAreKnownByTheirWords(t *testing.T) {
	for name, byteAt := range map[string]func(byte, int) byte{
		"MS5611":  words(map[byte][2]byte{0xA2: {0x9C, 0xBF}, 0xA4: {0x90, 0x3C}}),
		"PCT2075": words(map[byte][2]byte{0x02: {75, 0}, 0x03: {80, 0}, 0x04: {1, 1}}),
	} {
		device := &readOnlyDevice{byteAt: byteAt}
		dev, _ := is31fl3731.New(device, hw.Opts{Address: 0x77})
		err := dev.Connect()
		if err == nil || !strings.Contains(err.Error(), name) || device.writes > 0 {
			t.Errorf("the %s got %d writes (%v)", name, device.writes, err)
		}
	}
}

func TestAChipThatReadsOddlyIsNotTakenForAnotherDevice(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for name, byteAt := range map[string]func(byte, int) byte{
		"it has no auto-increment":       func(register byte, _ int) byte { return register ^ 0x33 },
		"it reads its register address":  func(register byte, n int) byte { return register + byte(n) },
		"it reads the same two bytes":    func(_ byte, n int) byte { return 0x7F >> (n % 2) },
		"its rows are all enabled alike": func(register byte, n int) byte { return 0x7F >> ((int(register) + n) % 2) },
		"every read is noise":            func(byte, int) byte { return byte(noise.Uint32()) },
	} {
		dev, _ := is31fl3731.New(&readOnlyDevice{byteAt: byteAt}, hw.Opts{Address: 0x77})
		if err := dev.Connect(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestADeviceThatWasRecognisedIsLeftAloneOnANoisyBus(t *testing.T) {
	for name, device := range map[string]*sim.Chip{"sensor": sim.NewSensor(0xD0, 0x60), "multiplexer": sim.NewMultiplexer(0)} {
		bus := sim.NewI2C(0)
		bus.Attach(0x76, device)
		dev, _ := is31fl3731.New(bus, hw.Opts{Address: 0x76})
		if dev.Connect() == nil {
			t.Fatalf("the %s was taken for the chip", name)
		}

		random := rand.New(rand.NewPCG(1, 2))
		bus.Cut(func(int) (int, bool) { return 0, random.IntN(4) == 0 })
		for try := range 5000 {
			if err := dev.Connect(); err == nil || len(device.Complaints()) > 0 {
				t.Errorf("the %s was written to at try %d", name, try)
				break
			}
		}
	}
}

func TestAChipThatReplacesASensorIsDriven(t *testing.T) {
	b := newBench(t, hw.Opts{Address: 0x76})
	sensor := sim.NewSensor(0xD0, 0x60)
	b.bus.Attach(0x76, sensor)
	if b.Connect() == nil {
		t.Error("the sensor was taken for the chip")
	}
	sensor.SetPlugged(false)
	if b.Connect() == nil {
		t.Error("an empty address was taken for the chip")
	}
	b.bus.Attach(0x76, b.chip)
	b.must(b.Connect())
}
