package sim_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"ledagent/hw/sim"
)

func (r i2cRig) answers() bool { return r.bus.Tx(0x50, []byte{0xFE}, []byte{0}) == nil }

func (r i2cRig) out(pin gpio.PinIO, level gpio.Level) {
	r.t.Helper()
	if err := pin.Out(level); err != nil {
		r.t.Fatal(err)
	}
}

func TestUnknownPart(t *testing.T) {
	if _, err := sim.New("is31fl3730"); err == nil {
		t.Error("no error")
	}
}

func TestTransfersTakeTurnsOnTheWire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newI2C(t, "is31fl3733")
		r.bus = sim.NewI2C(100_000)
		r.bus.Attach(0x50, r.Chip)
		start := time.Now()
		var wg sync.WaitGroup
		wg.Go(func() { r.send(0x00, 1, 2, 3) })
		wg.Go(func() { r.read(0xFE) })
		wg.Wait()
		equal(t, "traffic", r.bus.Traffic(), sim.Traffic{Transfers: 2, Clocks: 47 + 39})
		equal(t, "time", time.Since(start), 860*time.Microsecond)
	})
}

func TestI2CFaults(t *testing.T) {
	r := newI2C(t, "is31fl3733")
	var observed [3]byte
	r.bus.Observe(func() { observed = [3]byte{r.Register(0, 0), r.Register(0, 1), r.Register(0, 2)} })
	r.bus.Cut(func(int) (int, bool) { return 3, true })
	equal(t, "a cut write fails", r.bus.Tx(0x50, []byte{0, 1, 2, 3}, nil) != nil, true)
	equal(t, "what arrived", observed, [3]byte{1, 2, 0})
	r.bus.Cut(nil)

	r.bus.SetMaxWrite(3)
	r.send(0, 4, 5)
	equal(t, "a long write fails", r.bus.Tx(0x50, []byte{0, 1, 2, 3}, nil) != nil, true)
	equal(t, "an empty address fails", r.bus.Tx(0x51, []byte{0, 1}, nil) != nil, true)
	r.SetPlugged(false)
	equal(t, "answers while unplugged", r.answers(), false)
	r.SetPlugged(true)
	equal(t, "answers once plugged", r.answers(), true)
	equal(t, "registers", observed, [3]byte{4, 5, 0})
}

func TestJamStopsTheWholeBus(t *testing.T) {
	r, neighbour := newI2C(t, "is31fl3733"), newChip(t, "is31fl3733")
	r.bus.Attach(0x51, neighbour)
	reset := sim.IICRST(r.Chip, neighbour)
	neighbour.Jam()
	equal(t, "answers while jammed", r.answers(), false)
	r.out(reset, gpio.High)
	equal(t, "answers while in reset", r.answers(), false)
	r.out(reset, gpio.Low)
	equal(t, "answers after the pulse", r.answers(), true)
	neighbour.Jam()
	neighbour.PowerCycle()
	equal(t, "answers after a power cycle", r.answers(), true)
}

func TestEEPROM(t *testing.T) {
	r := i2cRig{sim.NewEEPROM(), t, sim.NewI2C(0)}
	r.bus.Attach(0x50, r.Chip)
	equal(t, "FEh", r.read(0xFE), 0xFF)
	r.send(0xFE, 0xC5)
	complains(t, r.Chip, "EEPROM")
}

func TestSDB(t *testing.T) {
	r := newI2C(t, "is31fl3733")
	r.write(0, 0, 1)
	r.write(1, 0, 128)
	r.write(3, 0, 1, 128)
	sdb := sim.SDB(r.Chip)
	equal(t, "light at first", r.Light()[0], 0)
	r.out(sdb, gpio.High)
	equal(t, "light", r.Light()[0], 0.25)
}

func TestInterruptWakesAWaiter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newI2C(t, "is31fl3733")
		pin := sim.Interrupt(newChip(t, "is31fl3733"), r.Chip)
		r.breathe(1, 0, 0, 0, 1)
		equal(t, "an edge while masked", pin.WaitForEdge(time.Second), false)

		start := time.Now()
		time.AfterFunc(time.Second, func() {
			r.send(0xF0, 0x0C)
			r.breathe(1, 0, 0, 0, 1)
		})
		equal(t, "an edge", pin.WaitForEdge(-1), true)
		equal(t, "its time", time.Since(start), 1420*time.Millisecond)
		equal(t, "INTB", pin.Read(), gpio.Low)
		time.Sleep(8 * time.Millisecond)
		equal(t, "INTB after the auto clear", pin.Read(), gpio.High)

		time.AfterFunc(time.Second, func() { equal(t, "Halt", pin.Halt(), nil) })
		equal(t, "an edge after Halt", pin.WaitForEdge(-1), false)
	})
}

func TestTransfersDoNotAllocate(t *testing.T) {
	i2c, port := newI2C(t, "is31fl3733"), newSPI(t, 1)
	sim.Interrupt(i2c.Chip, port.chips[0])
	i2c.write(1)
	frame, reply := make([]byte, 193), make([]byte, 6)
	transfer := append(packets(fullLine(0), fc(0, fullFC0), update, []byte{0xDE}), spi.Packet{R: reply})
	allocations := testing.AllocsPerRun(20, func() {
		if i2c.bus.Tx(0x50, frame, nil) != nil || port.conn.TxPackets(transfer) != nil {
			t.Error("a transfer failed")
		}
	})
	equal(t, "allocations", allocations, 0)
}
