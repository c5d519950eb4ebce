package panel_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw/parts"
	"ledagent/hw/sim"
	"ledagent/internal/settings"
	"ledagent/topics"
)

var (
	fault     = topics.Event{Type: topics.EventFault}
	recovered = topics.Event{Type: topics.EventRecovered}
)

func TestScansFindAndClearBrokenLEDs(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, ScanInterval: "1m"})
			if f.settings.Spec.NoScan {
				f.refused(topics.Scan, "x", "cannot find broken LEDs")
				equal(t, f.last(topics.StatusFaults), `{"problem":false,"no_scan":true,"flags":[]}`)
				return
			}
			first := f.settings.Spec.FirstPin
			f.ok(topics.Light, "OFF")
			f.SetLEDs(3, 1, sim.Open)
			f.SetLEDs(7, 3, sim.Short)
			f.ok(topics.Scan, "x")
			got := f.Snapshot().Faults
			equal(t, got, topics.Faults{
				Problem: true, Flags: []topics.Flag{}, ScannedAt: time.Now().UTC().Truncate(time.Second),
				Open:  []topics.LED{{X: 3, Y: 1, SW: 1 + first, CS: 3 + first}},
				Short: []topics.LED{{X: 7, Y: 3, SW: 3 + first, CS: 7 + first}},
			})
			equal(t, f.currentMA(), 0)

			f.SetLEDs(3, 1, sim.Healthy)
			f.SetLEDs(7, 3, sim.Healthy)
			time.Sleep(2 * time.Minute)
			equal(t, f.Snapshot().Faults.Problem, chip == "is31fl3749") // whose scan would flash in the dark
			f.ok(topics.Frame, f.ramp())
			f.ok(topics.Light, "ON")
			f.shows(f.ramp())
			equal(t, f.events(), []topics.Event{fault, recovered})
		})
	}
}

func TestAScanWithoutItsSDBPinIsRepeated(t *testing.T) {
	for _, chip := range []string{"is31fl3733", "is31fl3741"} {
		bubble(t, chip, func(t *testing.T) {
			s := newShelf(0)
			emulator, _ := sim.New(chip)
			part, _ := parts.Lookup(chip)
			s.Attach(part.FirstAddress, emulator)
			emulator.SetLED(0, sim.Open)
			sdb := sim.SDB(emulator)
			permittedAt := time.Now().Add(2 * time.Second)
			s.buses.OpenPin = func(string) (gpio.PinIO, error) {
				if time.Now().Before(permittedAt) {
					return nil, os.ErrPermission
				}
				return sdb, nil
			}
			f := s.start(t, settings.RawPanel{Chip: chip, SDBPin: "GPIO17"})
			time.Sleep(4 * time.Second)
			equal(t, f.Snapshot().Faults.Open, []topics.LED{{SW: 1, CS: 1}})
			equal(t, f.events(), []topics.Event{fault, fault})
		})
	}
}

func TestUnfittedDotsAreNeverFaults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wiring := filepath.Join(t.TempDir(), "map.csv")
		if err := os.WriteFile(wiring, []byte("x,y,chip,sw,cs,color\n0,0,0,1,1,r\n0,0,0,2,4,g\n0,0,0,3,1,b\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		f := prepare(t, settings.RawPanel{Map: wiring})
		f.chips[0].SetLED(1, sim.Open)
		f.chips[0].SetLED(19, sim.Open)
		f.run()
		equal(t, f.Snapshot().Faults.Open, []topics.LED{{SW: 2, CS: 4, Color: "g"}})
	})
}

func TestFlags(t *testing.T) {
	for pin, within := range map[string]time.Duration{"": 1100 * time.Millisecond, "sim": 10 * time.Millisecond} {
		bubble(t, "FAULTB "+pin, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: "is31fl3749", Chain: "2", FAULTBPin: pin})
			f.chips[1].SetFlags(sim.ThermalShutdown | sim.ISETShort | sim.Overcurrent2)
			time.Sleep(within)
			s := f.Snapshot()
			equal(t, s.Faults.Flags, []topics.Flag{"thermal_shutdown", "iset_short", "overcurrent"})
			equal(t, s.Faults.Details[2], "chip 1 has overcurrent on PSW2")
			equal(t, s.Thermal.Shutdown, true)
			f.chips[1].SetFlags(0)
			time.Sleep(1100 * time.Millisecond)
			equal(t, f.events(), []topics.Event{fault, recovered})
			equal(t, f.thermal().Shutdown, false)
		})
	}
}

func TestHealing(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			f.ok(topics.Frame, f.ramp())
			time.Sleep(time.Second)
			for range 20 {
				if clocks := f.clocksDuring(time.Second); clocks >= 1000 {
					t.Errorf("an idle second took %d clocks", clocks)
				}
			}

			f.chips[0].PowerCycle()
			time.Sleep(1100 * time.Millisecond)
			f.shows(f.ramp())
			equal(t, f.events(), []topics.Event{})

			for n := range uint64(200) {
				f.chips[0].Corrupt(n * 0x9E3779B97F4A7C15)
			}
			time.Sleep(10 * time.Second)
			f.complaints() // noise sets reserved bits too
			f.shows(f.ramp())

			f.chips[0].SetPlugged(false)
			time.Sleep(1100 * time.Millisecond)
			equal(t, f.last(topics.StatusAvailability), "offline")
			equal(t, outcomes(f.send(topics.Frame, f.pixels(9, "a"))), []string{"a pending"})
			if !f.settings.Spec.NoScan {
				equal(t, outcomes(f.send(topics.Scan, `{"id":"b"}`)), []string{"b pending"})
			}
			f.chips[0].SetPlugged(true)
			time.Sleep(time.Second)
			f.shows(f.flat(9))
			equal(t, f.last(topics.StatusAvailability), "online")
			equal(t, f.events(), []topics.Event{fault, recovered})
		})
	}
}

func TestAChipThatKeepsLosingPowerIsOneFault(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			f.ok(topics.Frame, f.ramp())
			for range 20 {
				f.chips[0].PowerCycle()
				time.Sleep(3 * time.Second)
				f.shows(f.ramp())
			}
			equal(t, f.Snapshot().Faults.Flags, []topics.Flag{"unstable"})
			equal(t, f.last(topics.StatusAvailability), "online")
			equal(t, f.events(), []topics.Event{fault})

			time.Sleep(30 * time.Second)
			equal(t, f.events(), []topics.Event{recovered})
		})
	}
}

func TestOtherChipsKeepShowing(t *testing.T) {
	for missing := range 2 {
		bubble(t, []string{"master", "slave"}[missing], func(t *testing.T) {
			f := prepare(t, settings.RawPanel{Address: "0x50,0x51", Sync: "true"})
			f.chips[missing].SetPlugged(false)
			f.chips[missing].SetLED(0, sim.Open)
			f.run()
			s := f.Snapshot()
			if !s.Available || f.chips[1-missing].CurrentMA() == 0 || !strings.HasPrefix(s.Faults.Details[0], "0x5") {
				t.Errorf("with a chip missing: %+v", s.Faults)
			}
			f.chips[missing].SetPlugged(true)
			time.Sleep(time.Second)
			equal(t, []byte{f.chips[0].Register(3, 0), f.chips[1].Register(3, 0)}, []byte{0b01_000001, 0b10_000001})
			equal(t, f.Snapshot().Faults.Open, []topics.LED{{X: 16 * missing, Chip: missing, SW: 1, CS: 1}})
		})
	}
}

func TestEachChipThatIsLostIsAFault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Address: "0x50,0x51"})
		for _, chip := range f.chips {
			chip.SetPlugged(false)
			time.Sleep(3 * time.Second)
			equal(t, f.events(), []topics.Event{fault})
		}
	})
}

func TestIICRSTFreesAStuckBus(t *testing.T) {
	for pin, want := range map[string]bool{"sim": true, "": false} {
		bubble(t, "pin "+pin, func(t *testing.T) {
			f := start(t, settings.RawPanel{IICRSTPin: pin})
			f.chips[0].Jam()
			f.ok(topics.Frame, f.ramp())
			equal(t, string(f.levels()) == f.ramp(), want)
		})
	}
}

func TestExit(t *testing.T) {
	for _, chip := range []string{"is31fl3733", "is31fl3749"} {
		bubble(t, chip+" blank", func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, SDBPin: "sim"})
			f.shows(f.flat(255))
			f.stop()
			f.shows(f.flat(0))
		})
		bubble(t, chip+" keep", func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, OnExit: "keep", ScanInterval: "0"})
			f.ok(topics.Frame, f.ramp())
			steady := f.currentMA()
			f.wires()[0].Observe(func() { near(t, "the current through a restart", f.currentMA(), steady, 0) })
			f.restart()
			f.shows(f.ramp())
		})
	}
}

func TestABusErrorAtExitLeavesNoChipLit(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			transfers := 0
			f.wires()[0].Cut(func(int) (int, bool) {
				transfers++
				return 0, transfers == 1
			})
			f.stop()
			equal(t, f.currentMA(), 0)
		})
	}
}
