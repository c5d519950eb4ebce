package is31fl373x_test

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"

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

// zeros answers at one address, and reads as nothing else.
type zeros struct{ i2c.Bus }

func (zeros) Tx(address uint16, _, r []byte) error {
	if clear(r); address != 0x50 {
		return hw.ErrNoAnswer
	}
	return nil
}

func TestAnAcknowledgeAloneIsNoChip(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dev, _ := is31fl373x.New(zeros{}, plain, hw.Opts{})
		if err := dev.Connect(); err == nil || !strings.Contains(err.Error(), "every read gives 00h") {
			t.Errorf("Connect: %v", err)
		}
	})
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
