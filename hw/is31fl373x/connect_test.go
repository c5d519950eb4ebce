package is31fl373x_test

import (
	"errors"
	"strings"
	"testing"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/is31fl373x"
	"ledagent/hw/sim"
)

func TestAMonitorIsLeftAlone(t *testing.T) {
	monitor, bus := sim.NewMonitor(), sim.NewI2C(0)
	bus.Attach(0x50, monitor)
	dev, _ := is31fl373x.New(bus, plain, hw.Opts{})
	if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "a monitor") {
		t.Errorf("Connect: %v", err)
	}
	if could, err := plain.Part().Probe(bus, 0x50); could || err != nil {
		t.Errorf("Probe: %v, %v", could, err)
	}
	if complaints := monitor.Complaints(); len(complaints) > 0 {
		t.Error(complaints)
	}
}

func TestSDAHeldLowIsNamedAndLeavesNoMark(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.bus.HoldSDA(true)
	fresh, _ := is31fl373x.New(b.bus, plain, hw.Opts{})
	if _, err := b.Poll(); err == nil {
		t.Error("Poll saw nothing")
	}
	for _, dev := range []hw.Device{b, fresh} {
		if err := dev.Connect(); !errors.Is(err, hw.ErrSDALow) {
			t.Errorf("Connect: %v", err)
		}
	}
	b.bus.HoldSDA(false)
	b.must(b.Connect())
	b.apply()
	b.chip.PowerCycle()
	if _, err := b.Poll(); !errors.Is(err, hw.ErrReset) {
		t.Errorf("Poll after a power cycle: %v", err)
	}
}

func TestAChipThatStopsReadingBackIsAFault(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	_, err := b.Poll()
	b.must(err)
	b.chip.SetFlaws(sim.ReadsZeros)
	if err := b.Connect(); err == nil || !strings.Contains(err.Error(), "used to read back") {
		t.Errorf("Connect: %v", err)
	}
	if fallbacks := b.Fallbacks(); len(fallbacks) > 0 {
		t.Errorf("it fell back: %v", fallbacks)
	}
}

// picky is a chip that takes only some of the writes of a batch.
type picky struct {
	*sim.I2C
	takes func(writes [][]byte) [][]byte
}

func (p picky) TxBatch(address uint16, writes [][]byte) error {
	return p.I2C.TxBatch(address, p.takes(writes))
}

func TestAFrameIsOneTransferOnlyWhereThatWorks(t *testing.T) {
	for name, c := range map[string]struct {
		takes               func([][]byte) [][]byte
		option              string
		maxBatch, transfers int
	}{
		"all is well":         {transfers: 1},
		"switched off":        {option: "off", transfers: 20},
		"a small adapter":     {maxBatch: 8, transfers: 20},
		"only the first gets": {takes: func(w [][]byte) [][]byte { return w[:1] }, transfers: 20},
		"only the last gets":  {takes: func(w [][]byte) [][]byte { return w[len(w)-1:] }, transfers: 20},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, plain, hw.Opts{})
			b.bus.SetMaxBatch(c.maxBatch)
			var bus i2c.Bus = b.bus
			if c.takes != nil {
				bus = picky{b.bus, c.takes}
			}
			opts := hw.Opts{}
			if c.option != "" {
				opts.Options = map[string]string{"batch_writes": c.option}
			}
			b.Dev, _ = is31fl373x.New(bus, plain, opts)
			b.must(b.Connect())
			b.apply()
			b.must(b.Refresh())
			for i := range 20 {
				b.frame.PWM[9*i] = 7
			}
			before := b.bus.Traffic().Transfers
			b.apply()
			if got := b.bus.Traffic().Transfers - before; got != c.transfers {
				t.Errorf("the frame took %d transfers, want %d", got, c.transfers)
			}
			for i := range 20 {
				b.want(1, 9*i, 7)
			}
		})
	}
}

func TestAnEEPROMIsLeftAloneHoweverItIsRead(t *testing.T) {
	for _, flaws := range []sim.Flaw{sim.RefusesCombinedRead, sim.RefusesCombinedRead | sim.RefusesBareRead} {
		for _, memory := range []*sim.Chip{sim.NewEEPROM(), sim.NewMonitor()} {
			bus := sim.NewI2C(0)
			bus.Attach(0x50, memory)
			memory.SetFlaws(flaws)
			dev, _ := is31fl373x.New(bus, plain, hw.Opts{})
			if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "left alone") || len(memory.Complaints()) > 0 {
				t.Errorf("flaws %b: %v", flaws, err)
			}
		}
	}
}

// sabotaged is an adapter that fails every batch with a write of 99, which no test of batches has.
type sabotaged struct{ *sim.I2C }

func (s sabotaged) TxBatch(address uint16, writes [][]byte) error {
	if writes[0][1] == 99 {
		return hw.ErrNoAnswer
	}
	return s.I2C.TxBatch(address, writes)
}

func TestBatchesThatPassTheirTestsAndFailInUseAreSwitchedOff(t *testing.T) {
	b := newBench(t, plain, hw.Opts{})
	b.Dev, _ = is31fl373x.New(sabotaged{b.bus}, plain, hw.Opts{})
	b.must(b.Connect())
	failures := 0
	for range 10 {
		clear(b.frame.PWM)
		b.apply()
		b.must(b.Refresh())
		b.frame.PWM[50], b.frame.PWM[100] = 99, 99
		if b.Apply([]hw.Frame{b.frame}) != nil {
			failures++
			b.must(b.Connect())
		}
	}
	if fallbacks := b.Fallbacks(); failures != 4 || len(fallbacks) != 1 {
		t.Errorf("%d failures, and the fallbacks %v", failures, fallbacks)
	}
}
