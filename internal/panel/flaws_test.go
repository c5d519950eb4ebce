package panel_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"ledagent/hw/sim"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// The improvements, as the warnings name them.
const (
	batching      = "batching of writes"
	readingBack   = "reading back"
	repeatedStart = "reading with a repeated start"
	deghosting    = "de-ghosting"
	readingStatus = "reading the chip's status"
)

// flaw is one way in which a family of chips, or their adapter, may differ from the datasheet.
type flaw struct {
	family, name string
	chip         sim.Flaw
	// maxBatchBytes lets the drivers' short test of batches pass, and a frame fail.
	maxBatchBytes int
	// switchedOff lists the improvements that the flaw costs.
	switchedOff []string
}

var flaws = []flaw{
	{"is31fl3731", "long batches fail", 0, 120, []string{batching}},
	{"is31fl3731", "page change at a stop", sim.ChangesPageAtStop, 0, []string{batching}},
	{"is31fl3731", "reads 00h", sim.ReadsZeros, 0, []string{readingBack}},
	{"is31fl3731", "reads FFh", sim.ReadsOnes, 0, []string{readingBack}},
	{"is31fl3731", "refuses all reads", sim.RefusesCombinedRead | sim.RefusesBareRead, 0, []string{readingBack}},
	{"is31fl3731", "0Ch reads 00h", sim.HidesWitness, 0, []string{readingBack}},
	{"is31fl3731", "0Ah reads 00h", sim.HidesShutdown, 0, nil},
	{"is31fl3731", "stop before a read", sim.RefusesCombinedRead, 0, []string{repeatedStart}},
	{"is31fl3731", "refuses a bare read", sim.RefusesBareRead, 0, nil},
	{"is31fl3731", "refuses C2h", sim.RefusesDeghost, 0, []string{deghosting}},

	{"is31fl3741", "long batches fail", 0, 120, []string{batching}},
	{"is31fl3741", "page change at a stop", sim.ChangesPageAtStop, 0, []string{batching}},
	{"is31fl3741", "scaling reads 00h", sim.HidesWitness, 0, []string{readingBack}},
	{"is31fl3741", "reset is refused", sim.RefusesReset, 0, nil},

	{"is31fl3733", "long batches fail", 0, 120, []string{batching}},
	{"is31fl3733", "page change at a stop", sim.ChangesPageAtStop, 0, nil},
	{"is31fl3733", "FEh reads 00h", sim.HidesWitness, 0, []string{readingBack}},
	{"is31fl3733", "reads 00h", sim.ReadsZeros, 0, []string{readingBack, readingStatus}},
	{"is31fl3733", "stop before a read", sim.RefusesCombinedRead, 0, []string{repeatedStart}},
	{"is31fl3733", "reset is refused", sim.RefusesReset, 0, nil},

	{"is31fl3749", "long batches fail", 0, 60, []string{"batching of commands"}},
	{"is31fl3749", "reserved bits read 1", sim.SetsReservedBits, 0, nil},
}

// randomFlaw returns one of the flaws that a part can have.
func randomFlaw(random *rand.Rand, part string) flaw {
	family := strings.Replace(strings.TrimSuffix(part, "a"), "3736", "3733", 1)
	var possible []flaw
	for _, f := range flaws {
		if f.family == family {
			possible = append(possible, f)
		}
	}
	return pick(random, possible...)
}

// setFlaw gives every chip and bus of a panel this flaw, and no other.
func (f *fixture) setFlaw(flaw flaw) {
	for _, chip := range f.chips {
		chip.SetFlaws(flaw.chip)
	}
	for _, w := range f.wires() {
		w.SetMaxBatchBytes(flaw.maxBatchBytes)
	}
}

// logbook keeps the messages that a panel logs, by level.
type logbook struct {
	mu       sync.Mutex
	messages map[string][]string
}

// keepLog records the log of a panel that has not been started.
func (f *fixture) keepLog() *logbook {
	book := &logbook{messages: map[string][]string{}}
	f.log = zerolog.New(book)
	return book
}

func (b *logbook) Write(line []byte) (int, error) {
	var entry struct{ Level, Message string }
	err := json.Unmarshal(line, &entry)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.messages[entry.Level] = append(b.messages[entry.Level], entry.Message)
	return len(line), err
}

// wants checks that the messages of a level name these things, one each.
func (b *logbook) wants(t *testing.T, level string, names ...string) {
	t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	got := b.messages[level]
	all := strings.Join(got, "\n")
	for _, name := range names {
		if strings.Count(all, name) != 1 {
			t.Errorf("the %s messages should name %q once:\n%s", level, name, all)
		}
	}
	if len(got) != len(names) {
		t.Errorf("there should be %d %s messages:\n%s", len(names), level, all)
	}
}

func TestAFlawCostsOnlyItsImprovement(t *testing.T) {
	for _, flaw := range flaws {
		bubble(t, flaw.family+" "+flaw.name, func(t *testing.T) {
			// On a panel that the limit can dim, every failure shows as a dark frame.
			f := prepare(t, settings.RawPanel{Chip: flaw.family, MaxCurrentMA: "400", ScanInterval: "0"})
			log := f.keepLog()
			f.setFlaw(flaw)
			f.run()
			f.ok(topics.Brightness, "255")
			f.ok(topics.Frame, f.flat(20))
			time.Sleep(2 * time.Second)
			f.shows(f.flat(20))

			// Through several retries of the improvement, the picture stands still.
			steady := f.currentMA()
			f.wires()[0].Observe(func() { near(t, "the current", f.currentMA(), steady, steady/100) })
			time.Sleep(3 * time.Minute)
			f.wires()[0].Observe(nil)

			f.chips[0].PowerCycle()
			time.Sleep(10 * time.Second)
			f.complaints() // an unnoticed reset sends writes to the wrong page
			f.shows(f.flat(20))
			equal(t, f.events(), []topics.Event{})
			log.wants(t, "warn", flaw.switchedOff...)

			f.chips[0].SetPlugged(false)
			time.Sleep(3 * time.Second)
			equal(t, f.Snapshot().Faults.Flags, []topics.Flag{topics.FlagUnreachable})
		})
	}
}

func TestAnImprovementReturnsWhenItsFlawPasses(t *testing.T) {
	for _, passing := range flaws {
		bubble(t, passing.family+" "+passing.name, func(t *testing.T) {
			healthy := start(t, settings.RawPanel{Chip: passing.family})
			f := prepare(t, settings.RawPanel{Chip: passing.family})
			log := f.keepLog()
			f.setFlaw(passing)
			f.run()
			f.ok(topics.Brightness, "255")
			time.Sleep(3 * time.Second)
			f.setFlaw(flaw{})
			time.Sleep(30 * time.Second)

			var returned []string
			for _, name := range passing.switchedOff {
				returned = append(returned, name+" is switched on again")
			}
			log.wants(t, "info", returned...)
			equal(t, f.trafficOfAStream(), healthy.trafficOfAStream())
		})
	}
}

// trafficOfAStream returns the least that a whole new frame takes on the bus,
// which leaves out the polls and refreshes between frames.
func (f *fixture) trafficOfAStream() sim.Traffic {
	var least sim.Traffic
	for i := range 20 {
		before := f.wires()[0].Traffic()
		f.ok(topics.Frame, f.flat(byte(1+i)))
		after := f.wires()[0].Traffic()
		if i == 0 || after.Clocks-before.Clocks < least.Clocks {
			least = sim.Traffic{Transfers: after.Transfers - before.Transfers, Clocks: after.Clocks - before.Clocks}
		}
	}
	return least
}

func TestABusFaultAtAnyTransferSwitchesNothingOff(t *testing.T) {
	for _, chip := range []string{"is31fl3731", "is31fl3733", "is31fl3741", "is31fl3749"} {
		bubble(t, chip, func(t *testing.T) {
			for first := range 120 {
				f := prepare(t, settings.RawPanel{Chip: chip, ScanInterval: "0"})
				log := f.keepLog()
				messages, length := 0, 1+first%2*10
				f.wires()[0].Cut(func(int) (int, bool) {
					messages++
					return 0, messages > first && messages <= first+length
				})
				f.run()
				time.Sleep(8 * time.Second)
				f.complaints()
				f.stop()
				if warnings := strings.Join(log.messages["warn"], "\n"); strings.Contains(warnings, "switched off") {
					t.Errorf("after %d failures from message %d on: %s", length, first, warnings)
				}
			}
		})
	}
}

func TestAWitnessThatFailsLaterIsGivenUpUnlessTheChipIsLifeless(t *testing.T) {
	for _, c := range []struct {
		chip  string
		flaw  sim.Flaw
		flags []topics.Flag
	}{
		{"is31fl3731", sim.HidesWitness, []topics.Flag{}},
		{"is31fl3731", sim.ReadsOnes, []topics.Flag{}},
		{"is31fl3741", sim.HidesWitness, []topics.Flag{}},
		{"is31fl3731", sim.ReadsZeros, []topics.Flag{topics.FlagUnreachable}},
	} {
		bubble(t, c.chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: c.chip})
			time.Sleep(2 * time.Second)
			f.chips[0].SetFlaws(c.flaw)
			time.Sleep(time.Minute)
			equal(t, f.Snapshot().Faults.Flags, c.flags)
			f.shows(f.flat(255))
		})
	}
}

func TestAnotherDeviceBringsNoWarningOfAFallback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sensor := sim.NewSensor(0xD0, 0x60)
		sensor.SetFlaws(sim.RefusesCombinedRead)
		f := prepare(t, settings.RawPanel{Chip: "is31fl3731", Address: "0x76"})
		f.wires()[0].(*sim.I2C).Attach(0x76, sensor)
		log := f.keepLog()
		f.run()
		time.Sleep(3 * time.Second)
		log.wants(t, "warn", "the panel has a fault")
	})
}

func TestAChipThatKeepsLosingPowerKeepsItsWitness(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			for range 10 {
				f.chips[0].PowerCycle()
				time.Sleep(1100 * time.Millisecond)
				f.shows(f.flat(255))
			}
			equal(t, f.Snapshot().Faults.Flags, []topics.Flag{topics.FlagUnstable})
		})
	}
}

func TestReadBackOffIgnoresWhatRegistersRead(t *testing.T) {
	for chip, flaw := range map[string]sim.Flaw{"is31fl3731": sim.ReadsOnes, "is31fl3741": sim.HidesWitness} {
		bubble(t, chip, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{Chip: chip, Options: map[string]string{"read_back": "off"}})
			log := f.keepLog()
			f.chips[0].SetFlaws(flaw)
			f.run()
			f.ok(topics.Brightness, "255")
			f.ok(topics.Frame, f.ramp())
			f.chips[0].PowerCycle()
			time.Sleep(10 * time.Second)
			f.complaints()
			f.shows(f.ramp())
			log.wants(t, "warn")
			f.refused(topics.Scan, "x", "cannot find broken LEDs")
		})
	}
}

func TestAScanNeedsOnlyItsOwnResultsToRead(t *testing.T) {
	for _, chip := range []string{"is31fl3733", "is31fl3741"} {
		bubble(t, chip, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{Chip: chip})
			f.chips[0].SetFlaws(sim.HidesWitness)
			f.chips[0].SetLED(0, sim.Open)
			f.run()
			time.Sleep(time.Second)
			equal(t, f.Snapshot().Faults.Open, []topics.LED{{SW: 1, CS: 1}})
		})
	}
	synctest.Test(t, func(t *testing.T) {
		f := prepare(t, settings.RawPanel{})
		log := f.keepLog()
		f.chips[0].SetFlaws(sim.ReadsZeros)
		f.run()
		time.Sleep(2 * time.Second)
		f.refused(topics.Scan, "x", "cannot be read")
		equal(t, f.Snapshot().Faults.ScannedAt, time.Time{})
		equal(t, strings.Contains(strings.Join(log.messages["warn"], ""), "cannot scan"), false)
	})
}
