package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/hw/sim"
)

// i2cRig is one chip at 0x50. A complaint that a test does not expect fails it.
type i2cRig struct {
	*sim.Chip
	t   *testing.T
	bus *sim.I2C
}

func newChip(t *testing.T, part string) *sim.Chip {
	t.Helper()
	chip, err := sim.New(part)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if complaints := chip.Complaints(); len(complaints) > 0 {
			t.Errorf("unexpected complaints: %q", complaints)
		}
	})
	return chip
}

func newI2C(t *testing.T, part string) i2cRig {
	t.Helper()
	r := i2cRig{newChip(t, part), t, sim.NewI2C(0)}
	r.bus.Attach(0x50, r.Chip)
	return r
}

func (r i2cRig) send(w ...byte) {
	r.t.Helper()
	if err := r.bus.Tx(0x50, w, nil); err != nil {
		r.t.Fatal(err)
	}
}

func (r i2cRig) write(page byte, w ...byte) {
	r.t.Helper()
	r.send(0xFE, 0xC5)
	r.send(0xFD, page)
	r.send(w...)
}

func (r i2cRig) read(address byte) byte {
	r.t.Helper()
	var value [1]byte
	if err := r.bus.Tx(0x50, []byte{address}, value[:]); err != nil {
		r.t.Fatal(err)
	}
	return value[0]
}

// breathe starts slot 1 on dot 0 at half gain, by Figure 16.
func (r i2cRig) breathe(config byte, timing ...byte) {
	r.t.Helper()
	r.write(0, 0x00, 1)
	r.write(2, 0x00, 1)
	r.write(3, append([]byte{0x00, config, 128}, timing...)...)
	r.send(0x00, config|2)
	r.send(0x0E, 0)
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if math.Abs(got-want) > 1e-3*want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func complains(t *testing.T, chip *sim.Chip, want string) {
	t.Helper()
	if got := chip.Complaints(); len(got) != 1 || !strings.Contains(got[0], want) {
		t.Errorf("complaints = %q, want one with %q", got, want)
	}
}

func TestDotAddresses(t *testing.T) {
	for _, tt := range []struct {
		part               string
		dot                int
		onOff, bit, pwmReg byte
	}{
		{"is31fl3733", 0, 0x00, 0x01, 0x00},
		{"is31fl3733a", 25, 0x03, 0x02, 0x19},
		{"is31fl3733", 191, 0x17, 0x80, 0xBF},
		{"is31fl3736a", 4, 0x01, 0x01, 0x08},
		{"is31fl3736a", 95, 0x17, 0x40, 0xBE},
	} {
		r := newI2C(t, tt.part)
		r.write(1, tt.pwmReg, 64)
		r.write(3, 0x00, 1, 128)
		equal(t, "light while switched off", slices.Max(r.Light()), 0)
		r.write(0, tt.onOff, tt.bit)
		equal(t, tt.part+" lit dot", slices.Index(r.Light(), 0.125), tt.dot)
		r.write(3, 0x00, 0)
		equal(t, "light in shutdown", slices.Max(r.Light()), 0)
	}
}

func TestFullCurrent(t *testing.T) {
	// The datasheets' 632.5 and 316.25 mA, which round 255/256 up twice.
	for part, tt := range map[string]struct {
		onOff byte
		dots  int
		mA    float64
	}{"is31fl3733a": {0xFF, 192, 627.5}, "is31fl3736a": {0x55, 191, 313.8}} {
		r := newI2C(t, part)
		r.write(0, append([]byte{0}, slices.Repeat([]byte{tt.onOff}, 24)...)...)
		r.write(1, append([]byte{0}, slices.Repeat([]byte{255}, tt.dots)...)...)
		r.write(3, 0x00, 1, 255)
		r.SetLED(1, sim.Open)
		near(t, part, r.CurrentMA(), tt.mA)
		equal(t, "light of a broken LED", r.Light()[1], 0)
	}
}

func TestLockAndReset(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newI2C(t, "is31fl3733")
		r.write(3, 0x01, 77)
		equal(t, "FEh after a page change", r.read(0xFE), 0)
		r.send(0xFE, 0xC5)
		equal(t, "FEh", r.read(0xFE), 0xC5)
		equal(t, "GCC", r.Register(3, 0x01), 77)

		r.read(0x11)
		equal(t, "registers after a reset", [3]byte{r.Register(3, 1), r.Register(0, 0xFD), r.read(0xFE)}, [3]byte{})
		time.Sleep(999 * time.Microsecond)
		r.send(0x00, 1)
		complains(t, r.Chip, "within 1 ms")
		equal(t, "an early write", r.Register(0, 0), 0)
		time.Sleep(time.Microsecond)
		r.send(0x00, 1)
		equal(t, "a later write", r.Register(0, 0), 1)
	})
}

func TestI2CComplaints(t *testing.T) {
	for _, tt := range []struct {
		part, want string
		do         func(i2cRig)
	}{
		{"is31fl3733", "without unlocking", func(r i2cRig) { r.send(0xFD, 1) }},
		{"is31fl3733", "only 00h and C5h", func(r i2cRig) { r.send(0xFE, 1) }},
		{"is31fl3733", "18h on page 0", func(r i2cRig) { r.send(0x17, 0, 0) }},
		{"is31fl3733", "11h on page 3", func(r i2cRig) { r.write(3, 0x11, 0) }},
		{"is31fl3733", "not a readable", func(r i2cRig) { r.read(0x00) }},
		{"is31fl3733", "reserved bits", func(r i2cRig) { r.write(3, 0x00, 0x10) }},
		{"is31fl3736a", "reserved bits", func(r i2cRig) { r.send(0x00, 0xFF) }},
		{"is31fl3736a", "BFh on page 1", func(r i2cRig) { r.write(1, 0xBE, 1, 1) }},
		{"is31fl3733", "GCC at 01h", func(r i2cRig) { r.write(3, 0x00, 5) }},
		{"is31fl3733", "unavailable", func(r i2cRig) { r.breathe(1, 9<<1) }},
		{"is31fl3733a", "T4 = 0", func(r i2cRig) { r.breathe(0x11) }},
		{"is31fl3733", "B_EN", func(r i2cRig) { r.breathe(1); r.send(0x0E, 0) }},
	} {
		r := newI2C(t, tt.part)
		tt.do(r)
		complains(t, r.Chip, tt.want)
	}
}

func TestBreathCurve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newI2C(t, "is31fl3733")
		r.breathe(1, 1<<5|1<<1, 2<<5|2<<1) // 0.42, 0.21, 0.84 and 0.42 s
		start := time.Now()
		r.send(0x02, 7<<5) // without 0Eh this has no effect
		for _, step := range []struct {
			ms    time.Duration
			light float64
		}{{0, 0}, {210, 0.1245}, {500, 0.498}, {1050, 0.1245}, {1600, 0}, {1890 + 420, 0.498}} {
			time.Sleep(time.Until(start.Add(step.ms * time.Millisecond)))
			near(t, "light", r.Light()[0], step.light)
			near(t, "current", r.CurrentMA(), 1.641)
		}
		equal(t, "starts", r.BreathStarts(), 1)
		equal(t, "slots", [2]uint8(r.Breathing()), [2]uint8{1, 0})
		r.send(0x00, 1)
		equal(t, "slot without B_EN", r.Breathing()[0], 0)
	})
}

func TestBreathEnds(t *testing.T) {
	for name, tt := range map[string]struct {
		config, control, loops byte
		ms                     time.Duration
		light                  float64
	}{
		"one loop":  {0x01, 0x00, 1, 630, 0},
		"two loops": {0x01, 0x00, 2, 1470, 0},
		"257 loops": {0x01, 0x01, 1, 630 + 256*840, 0},
		"from T3":   {0x01, 0x20, 1, 210, 0},
		"from T4":   {0x01, 0x30, 1, 840, 0},
		"ends on":   {0x01, 0x40, 1, 1050, 0.498},
		"PFS":       {0x11, 0x00, 2, 490, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newI2C(t, "is31fl3733a")
			r.send(0xF0, 0x04)
			r.breathe(tt.config, 1<<1, 1<<1, tt.control, tt.loops) // 0.21 s each
			time.Sleep(tt.ms*time.Millisecond - 1)
			equal(t, name+": F1h before the end", r.read(0xF1), 0)
			time.Sleep(time.Nanosecond)
			equal(t, name+": F1h", r.read(0xF1), 0x04)
			equal(t, name+": F1h once read", r.read(0xF1), 0)
			time.Sleep(300 * time.Millisecond)
			near(t, name+": light", r.Light()[0], tt.light)
		})
	}
}

func TestOpenShortDetection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newI2C(t, "is31fl3736a")
		r.SetLED(1, sim.Open)
		r.SetLED(2, sim.Open) // never switched on
		r.SetLED(95, sim.Short)
		r.send(0xF0, 0x02)
		r.write(0, 0x00, 0x05)
		r.send(0x17, 0x40)
		scan := func() {
			r.write(3, 0x00, 1, 1)
			r.send(0x00, 5)
			r.write(0)
		}
		scan()
		time.Sleep(3263 * time.Microsecond)
		equal(t, "an early result", r.read(0x18), 0)
		complains(t, r.Chip, "3.264 ms")
		time.Sleep(time.Microsecond)
		equal(t, "open, short, F1h", [3]byte{r.read(0x18), r.read(0x47), r.read(0xF1)}, [3]byte{0x04, 0x40, 0x02})

		r.SetLED(1, sim.Healthy)
		r.SetLED(95, sim.Healthy)
		r.send(0x17, 0)
		scan()
		time.Sleep(4 * time.Millisecond)
		equal(t, "repaired, and switched off", [2]byte{r.read(0x18), r.read(0x47)}, [2]byte{0, 0x40})
	})
}

func TestSlavesComeBeforeTheMaster(t *testing.T) {
	first, second := newI2C(t, "is31fl3733"), newI2C(t, "is31fl3733")
	first.bus.Attach(0x51, second.Chip)
	second.bus.Attach(0x51, first.Chip)
	second.write(3, 0x00, 0x80)
	first.write(3, 0x00, 0x40)
	second.write(3, 0x00, 0x81)
	equal(t, "complaints", len(second.Complaints()), 0)
	second.PowerCycle()
	second.write(3, 0x00, 0x80)
	complains(t, second.Chip, "SYNC")
}

func TestCorruptFlipsOneRegister(t *testing.T) {
	pages := map[int]bool{}
	for n := range uint64(40) {
		r := newI2C(t, "is31fl3736a")
		r.Corrupt(n)
		changed := 0
		for i := range 4 * 0xC0 {
			if r.Register(i/0xC0, i%0xC0) != 0 {
				changed++
				pages[i/0xC0] = true
			}
		}
		equal(t, "changed registers", changed, 1)
	}
	equal(t, "pages hit", len(pages), 4)
}
