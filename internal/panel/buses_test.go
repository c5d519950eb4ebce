package panel_test

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/board/preset"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// shelf is hardware that the panels take for real: chips from 0x50 up on
// /dev/i2c-1, and pins by name.
type shelf struct {
	*sim.I2C
	buses *buses.Host
	chips []*sim.Chip
	// hangs has a bit for each chip whose transfers time out.
	hangs atomic.Uint32
}

func newShelf(chips int) *shelf {
	s := &shelf{I2C: sim.NewI2C(400_000)}
	for i := range chips {
		chip, _ := sim.New("is31fl3733")
		s.Attach(0x50+uint16(i), chip)
		s.chips = append(s.chips, chip)
	}
	s.buses = buses.NewHost(map[string]hw.Bus{"/dev/i2c-1": {I2C: s}})
	return s
}

func (s *shelf) hang(address uint16) error {
	if address < 0x50 || s.hangs.Load()>>(address-0x50)&1 == 0 {
		return nil
	}
	time.Sleep(time.Second)
	return syscall.ETIMEDOUT
}

func (s *shelf) Tx(address uint16, w, r []byte) error {
	if err := s.hang(address); err != nil {
		return err
	}
	return s.I2C.Tx(address, w, r)
}

func (s *shelf) TxBatch(address uint16, writes [][]byte) error {
	if err := s.hang(address); err != nil {
		return err
	}
	return s.I2C.TxBatch(address, writes)
}

func (s *shelf) wire(pin gpio.PinIO) {
	s.buses.OpenPin = func(string) (gpio.PinIO, error) { return pin, nil }
}

func (s *shelf) start(t *testing.T, raw settings.RawPanel) *fixture {
	raw.Bus = "/dev/i2c-1"
	f := prepareOn(t, s.buses, raw)
	f.run()
	return f
}

func (f *fixture) details() string { return strings.Join(f.Snapshot().Faults.Details, "\n") }

func TestSDAHeldLow(t *testing.T) {
	for _, chip := range []string{"is31fl3733", "is31fl3731", "is31fl3741"} {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			f.wires()[0].(*sim.I2C).HoldSDA(true)
			time.Sleep(1100 * time.Millisecond)
			if f.Snapshot().Available || !strings.Contains(f.details(), "SDA held low") {
				t.Errorf("with SDA low: %+v", f.Snapshot().Faults)
			}
			f.wires()[0].(*sim.I2C).HoldSDA(false)
			time.Sleep(time.Second)
			f.chips[0].PowerCycle()
			time.Sleep(1100 * time.Millisecond)
			f.shows(f.flat(255))
			equal(t, f.events(), []topics.Event{fault, recovered})
		})
	}
}

const eightAddresses = "0x50,0x51,0x52,0x53,0x54,0x55,0x56,0x57"

func TestABusThatTimesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(8)
		f := s.start(t, settings.RawPanel{Address: eightAddresses})
		for range 3 {
			s.hangs.Store(0xFF)
			time.Sleep(2100 * time.Millisecond)
			equal(t, f.last(topics.StatusAvailability), "offline")
			time.Sleep(5300 * time.Millisecond)
			s.hangs.Store(0)
			time.Sleep(3 * time.Second)
			equal(t, f.details(), "")
		}
		s.hangs.Store(0xFF)
		began := time.Now()
		f.stop()
		near(t, "the seconds to stop", time.Since(began).Seconds(), 1, 1)
	})
}

func TestOneChipThatTimesOutLeavesTheOthersWorking(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(8)
		f := s.start(t, settings.RawPanel{Address: eightAddresses})
		s.hangs.Store(1)
		time.Sleep(10 * time.Second)
		f.post(topics.Frame, f.flat(0))
		time.Sleep(1500 * time.Millisecond)
		equal(t, len(f.Snapshot().Faults.Details), 1)
		equal(t, s.chips[7].CurrentMA(), 0)
	})
}

func TestABusyPinIsRetriedAndFlagsOnlyItsPanel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(2)
		sdb := sim.SDB(s.chips[0])
		var free atomic.Bool
		s.buses.OpenPin = func(string) (gpio.PinIO, error) {
			if !free.Load() {
				return nil, errors.New("it is busy")
			}
			return sdb, nil
		}
		f, other := s.start(t, settings.RawPanel{SDBPin: "gpiochip0:17", ScanInterval: "0"}), s.start(t, settings.RawPanel{Address: "0x51"})
		equal(t, []string{f.details(), other.details()}, []string{"LEDAGENT_PANEL_SIGN_SDB_PIN: it is busy", ""})
		equal(t, s.chips[0].CurrentMA(), 0)
		free.Store(true)
		time.Sleep(1100 * time.Millisecond)
		equal(t, s.chips[0].CurrentMA(), s.chips[1].CurrentMA())
		equal(t, f.events(), []topics.Event{fault, recovered})
	})
}

func TestOnePinUnderTwoNamesHasOneRole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(2)
		sdb := sim.SDB(s.chips...)
		s.wire(sdb)
		s.start(t, settings.RawPanel{SDBPin: "GPIO17"})
		f := s.start(t, settings.RawPanel{Address: "0x51", IICRSTPin: "gpiochip0:17"})
		equal(t, f.details(), "LEDAGENT_PANEL_SIGN_IICRST_PIN: gpiochip0:17 is already the LEDAGENT_PANEL_SIGN_SDB_PIN")
		equal(t, sdb.Read(), gpio.High)
	})
}

func TestASharedSDBStaysHighForAPanelThatKeepsItsPicture(t *testing.T) {
	for onExit, want := range map[string]gpio.Level{"keep": gpio.High, "blank": gpio.Low} {
		bubble(t, onExit, func(t *testing.T) {
			s := newShelf(2)
			sdb := sim.SDB(s.chips...)
			s.wire(sdb)
			s.start(t, settings.RawPanel{SDBPin: "GPIO17"}).stop()
			s.start(t, settings.RawPanel{SDBPin: "GPIO17", Address: "0x51", OnExit: onExit}).stop()
			equal(t, s.buses.LowerSDB(), nil)
			equal(t, sdb.Read(), want)
			equal(t, []bool{s.chips[0].CurrentMA() > 0, s.chips[1].CurrentMA() > 0}, []bool{false, bool(want)})
		})
	}
}

func TestAPulseOnASharedIICRSTCutsNoTransfer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(2)
		s.wire(sim.IICRST(s.chips...))
		s.chips[1].SetPlugged(false)
		f := s.start(t, settings.RawPanel{IICRSTPin: "GPIO4"})
		s.start(t, settings.RawPanel{IICRSTPin: "GPIO4", Address: "0x51"})
		for i := range 2000 {
			f.post(topics.Frame, f.flat(byte(i)))
			time.Sleep(3 * time.Millisecond)
		}
		equal(t, f.Counts().BusErrors, 0)
	})
}

func TestASharedInterruptReachesEveryPanel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newShelf(2)
		alarm, _ := sim.New("is31fl3749")
		s.wire(sim.Interrupt(alarm))
		var boards []*buses.Board
		for _, address := range []string{"0x50", "0x51"} {
			b := prepareOn(t, s.buses, settings.RawPanel{Bus: "1", Address: address, INTBPin: "GPIO5"}).board
			go b.Watch(t.Context())
			boards = append(boards, b)
		}
		alarm.SetFlags(sim.ThermalShutdown)
		synctest.Wait()
		equal(t, []int{len(boards[0].Alerts()), len(boards[1].Alerts())}, []int{1, 1})
	})
}

func TestEveryPresetKeepsToItsCurrent(t *testing.T) {
	for _, b := range preset.All() {
		bubble(t, b.Name, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{Board: b.Name})
			f.wires()[0].Observe(func() {
				if mA := f.currentMA() * f.settings.Part.RsetOhms / b.RsetOhms; mA > b.MaxCurrentMA {
					t.Errorf("it draws %.0f mA", mA)
				}
				if gain := f.chips[0].Register(4, 1); b.Chip == "is31fl3741" && gain > 56 {
					t.Errorf("a gain of %d passes 38 mA", gain)
				}
			})
			f.run()
			f.ok(topics.Brightness, "255")
			info := f.Snapshot().Info
			f.ok(topics.Draw, fmt.Sprintf(`{"clear":true,"ops":[{"pixel":[%d,%d],"color":"blue"}]}`, info.Width-1, info.Height-1))
			f.shows(f.flat(0)[1:] + "\xff")
			equal(t, info.Board, b.Name)
		})
	}
}
