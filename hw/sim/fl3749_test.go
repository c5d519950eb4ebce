package sim_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"ledagent/hw/sim"
)

const (
	defaultFC0 = 0x003B_FFFF_FE02
	defaultFC1 = 0x8000_0000_0080
	// fullFC0 is the default at 32 MHz.
	fullFC0 = defaultFC0 | 1<<3
	// scanFC0 has each gain at 20h.
	scanFC0 = 0x003A_4040_400A
)

var (
	update     = []byte{0x08}
	clearFlags = []byte{0x02}
)

type spiRig struct {
	t     *testing.T
	chips []*sim.Chip
	port  *sim.SPI
	conn  spi.Conn
}

func newSPI(t *testing.T, chips int) spiRig {
	t.Helper()
	r := spiRig{t: t}
	for range chips {
		r.chips = append(r.chips, newChip(t, "is31fl3749"))
	}
	r.port = sim.NewSPI(r.chips...)
	r.connect(0, spi.Mode0)
	return r
}

func (r *spiRig) connect(f physic.Frequency, mode spi.Mode) {
	r.t.Helper()
	var err error
	if r.conn, err = r.port.Connect(f, mode, 8); err != nil {
		r.t.Fatal(err)
	}
}

func packets(frames ...[]byte) (p []spi.Packet) {
	for _, frame := range frames {
		p = append(p, spi.Packet{W: frame})
	}
	return p
}

func (r *spiRig) send(frames ...[]byte) {
	r.t.Helper()
	if err := r.conn.TxPackets(packets(frames...)); err != nil {
		r.t.Fatal(err)
	}
}

// read returns the replies in the order in which they arrive.
func (r *spiRig) read(command byte) (values []uint64) {
	r.t.Helper()
	reply := make([]byte, 6*len(r.chips))
	if err := r.conn.TxPackets([]spi.Packet{{W: slices.Repeat([]byte{command}, len(r.chips))}, {R: reply}}); err != nil {
		r.t.Fatal(err)
	}
	for word := range slices.Chunk(reply, 6) {
		values = append(values, binary.BigEndian.Uint64(append([]byte{0, 0}, word...)))
	}
	return values
}

func fc(n byte, value uint64) []byte {
	return append([]byte{0x20 + 2*n}, binary.BigEndian.AppendUint64(nil, value)[2:]...)
}

func fullLine(line byte) []byte {
	return append([]byte{0x60 + 2*line}, slices.Repeat([]byte{0xFF}, 48)...)
}

func TestUpdateLatchesPWM(t *testing.T) {
	r := newSPI(t, 1)
	chip := r.chips[0]
	pwm, sl := make([]byte, 49), slices.Repeat([]byte{0x80}, 25)
	pwm[0], pwm[1], pwm[47], pwm[48] = 0x62, 0x80, 0x40, 0xFF // PSW1: CS23 first, CS0 last
	sl[0], sl[1] = 0x42, 0x40
	const gains = 0x003A_0000_000A | 0x80<<9 | 0x40<<25
	r.send(pwm, sl, fc(0, gains))
	equal(t, "light before Update", slices.Max(chip.Light()), 0)
	r.send(fc(0, gains), update)
	equal(t, "CS23", chip.Light()[47], 0.25*0.25*0.5)
	for mode, duty := range []float64{0x40FF, 0x40FF, 0x40F0, 0x4000} {
		r.send(fc(0, gains&^6|uint64(mode)<<1))
		equal(t, "CS0", chip.Light()[24], 0.5*0.5*duty/65536)
	}
	r.send([]byte{0x0E})
	equal(t, "FC0 after a reset", chip.Function(0), defaultFC0)
	equal(t, "FC1 after a reset", chip.Function(1), defaultFC1)
	equal(t, "light after a reset", slices.Max(chip.Light()), 0)
}

func TestCurrentByMode(t *testing.T) {
	for name, tt := range map[string]struct {
		fc0, fc1 uint64
		mA       float64
		lit      int
	}{
		"four lines":   {fullFC0, defaultFC1, 1338.4, 96},
		"16-bit":       {fullFC0 &^ 6, defaultFC1, 1428.4, 96},
		"three lines":  {fullFC0 | 1<<6, defaultFC1, 1338.4, 72},
		"paired":       {fullFC0 | 3<<6, defaultFC1, 1338.4, 96},
		"PSW2 only":    {fullFC0 | 6<<6, defaultFC1, 1338.4, 24},
		"power saving": {fullFC0, defaultFC1 | 1<<28, 382.4, 96},
		"GPWM off":     {fullFC0, defaultFC1 | 2<<12, 0, 0},
		"shutdown":     {fullFC0 | 1, defaultFC1, 0, 0},
	} {
		r := newSPI(t, 1)
		r.send(fullLine(0), fullLine(1), fullLine(2), fullLine(3), fc(1, tt.fc1), fc(0, tt.fc0), update)
		near(t, name, r.chips[0].CurrentMA(), tt.mA)
		equal(t, name, len(slices.DeleteFunc(r.chips[0].Light(), func(l float64) bool { return l == 0 })), tt.lit)
	}
}

func TestCascade(t *testing.T) {
	r := newSPI(t, 2)
	// Two packets under one chip select, the farthest chip's first.
	err := r.conn.TxPackets([]spi.Packet{{W: fc(1, defaultFC1|2), KeepCS: true}, {W: fc(1, defaultFC1|3)}})
	equal(t, "error", err, nil)
	equal(t, "the nearest chip", r.chips[0].Function(1), defaultFC1|3)
	equal(t, "replies", [2]uint64(r.read(0xA2)), [2]uint64{defaultFC1 | 2, defaultFC1 | 3})

	r.chips[1].SetPlugged(false)
	r.send(slices.Concat(fc(1, defaultFC1), fc(1, defaultFC1)))
	equal(t, "replies of a broken chain", [2]uint64(r.read(0xA2)), [2]uint64{})
	equal(t, "the plugged chip", r.chips[0].Function(1), defaultFC1|3)

	r.chips[1].SetPlugged(true)
	r.chips[1].PowerCycle()
	r.send(slices.Concat(fc(1, defaultFC1|2), fc(1, defaultFC1|3)))
	complains(t, r.chips[1], "SYNC")
	r.send(update)
	complains(t, r.chips[0], "do not divide")
}

func TestSPIComplaints(t *testing.T) {
	for want, frames := range map[string][][]byte{
		"with 47 bytes":       {fullLine(0)[:48]},
		"no command 00h":      {{0x00}},
		"not by 48":           {{0xA0}, fc(0, fullFC0)},
		"without FC0":         {update},
		"forbidden pair":      {fullLine(0), fc(0, defaultFC0), update, update},
		"OSC 011":             {fullLine(0), fc(0, defaultFC0&^6|2<<1|3<<3), update},
		"de-ghosting is on":   {fc(1, defaultFC1|1<<14), fc(0, fullFC0|1)},
		"ignored in shutdown": {fc(0, fullFC0|1), {0x0E}},
		"reserved bits":       {fc(1, defaultFC1|1<<4)},
		"DTS":                 {fc(1, defaultFC1|3<<18)},
		"SIOM":                {fc(1, 0x80)},
		"DIE":                 {fc(0, fullFC0|1<<34)},
		"thermal shutdown":    {fc(1, 1<<47)},
		"0Fh to 40h":          {fc(1, defaultFC1|3<<37)},
		"Fault Flag Clear":    {{0xB4}},
	} {
		r := newSPI(t, 1)
		r.send(frames...)
		complains(t, r.chips[0], want)
	}

	r := newSPI(t, 1)
	r.connect(34*physic.MegaHertz, spi.Mode0)
	complains(t, r.chips[0], "33MHz")
	r.connect(physic.MegaHertz, spi.Mode3)
	complains(t, r.chips[0], "Mode3")
}

func TestDetectionByLine(t *testing.T) {
	r := newSPI(t, 1)
	for dot, led := range map[int]sim.Condition{24 + 5: sim.Open, 24 + 23: sim.Short, 48: sim.Open} {
		r.chips[0].SetLED(dot, led)
	}
	r.send(fullLine(1), fc(0, scanFC0), update)
	r.send(fc(1, defaultFC1|3<<37|1<<35), clearFlags)
	equal(t, "open on PSW1", r.read(0xB4)[0], 1<<5)
	equal(t, "flags", r.read(0xDE)[0], 0x04)
	r.send(fc(1, defaultFC1|2<<37|1<<35), clearFlags)
	equal(t, "short on PSW1", r.read(0xB4)[0], 1<<23)
	r.send(fc(1, defaultFC1|3<<37|2<<35), clearFlags)
	equal(t, "open on the dark PSW2", r.read(0xB4)[0], 0)
}

func TestFlagsLatch(t *testing.T) {
	r := newSPI(t, 1)
	chip := r.chips[0]
	fault := sim.Interrupt(chip)
	r.send(fullLine(0), fc(0, fullFC0), update)
	chip.SetFlags(sim.ThermalShutdown | sim.Overcurrent2)
	equal(t, "an edge", fault.WaitForEdge(0), true)
	equal(t, "current while hot", chip.CurrentMA(), 0)
	chip.SetFlags(sim.ISETShort)
	near(t, "current once cool", chip.CurrentMA(), 334.6)
	equal(t, "flags", r.read(0xDE)[0], 0x43)
	r.send(clearFlags)
	equal(t, "flags that hold", r.read(0xDE)[0], 0x01)
	chip.SetFlags(0)
	equal(t, "FAULTB", fault.Read(), gpio.Low)
	r.send(clearFlags)
	equal(t, "FAULTB once cleared", fault.Read(), gpio.High)
}

func TestSPIWire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newSPI(t, 1)
		r.connect(physic.MegaHertz, spi.Mode0)
		var seen []uint64
		r.port.Observe(func() { seen = append(seen, r.chips[0].Function(0)) })
		start := time.Now()
		r.send(fc(0, scanFC0), fc(0, fullFC0))
		equal(t, "time", time.Since(start), 112*time.Microsecond)
		equal(t, "traffic", r.port.Traffic(), sim.Traffic{Transfers: 1, Clocks: 112})
		equal(t, "observed", [2]uint64(seen), [2]uint64{scanFC0, fullFC0})

		r.port.Cut(func(length int) (int, bool) { return length - 1, true })
		equal(t, "a cut transfer fails", r.conn.TxPackets(packets(fc(0, scanFC0), fc(1, defaultFC1|4))) != nil, true)
		equal(t, "FC0, which was whole", r.chips[0].Function(0), scanFC0)
		equal(t, "FC1, which was cut", r.chips[0].Function(1), defaultFC1)
		r.port.Cut(nil)
		equal(t, "4097 bytes fail", r.conn.Tx(make([]byte, 4097), nil) != nil, true)
	})
}
