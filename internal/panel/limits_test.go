package panel_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/hw"
	"ledagent/hw/parts"
	"ledagent/hw/sim"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func TestTheDatasheetsWorkedExamples(t *testing.T) {
	for chip, want := range map[string][3]float64{
		"is31fl3733": {632.5, 0.949, 25 + 0.949*30}, "is31fl3733a": {632.5, 0.949, 25 + 0.949*39},
		"is31fl3736a": {316.25, 0.474, 25 + 0.474*31}, "is31fl3749": {1348.9, 2.023, 25 + 2.023*37.4},
	} {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip})
			time.Sleep(2 * time.Second)
			got := f.thermal()
			near(t, "the current", got.CurrentMA, want[0], 0.06)
			near(t, "the dissipation", got.DissipationW, want[1], 0.0005)
			near(t, "the junction", got.JunctionC, want[2], 0.07)
		})
	}
}

func TestTheLimiterDimsEvenlyAndNoFurther(t *testing.T) {
	for _, chip := range allChips {
		bubble(t, chip, func(t *testing.T) {
			f := start(t, settings.RawPanel{Chip: chip, MaxCurrentMA: "100"})
			f.ok(topics.Frame, f.ramp())
			equal(t, f.thermal().LimitedBy, "current")
			near(t, "the current", f.currentMA(), 99, 1)
			light, step := f.Snapshot().Light, 0.005
			if f.settings.Spec.NoGain { // the dimming takes half of its depth
				step *= 2
			}
			for i, level := range []byte(f.ramp()) {
				near(t, "a dot's share of dot 35's", float64(light[i]/light[35]), float64(level)/246, step)
			}
			f.ok(topics.Frame, f.flat(10))
			f.shows(f.flat(10))
			equal(t, f.thermal().Limited, false)

			f.refused(topics.Configure, `{"max_current_ma":101}`, "100")
			f.ok(topics.Configure, `{"max_temp_c":25}`)
			equal(t, f.currentMA(), 0)
			if !f.settings.Spec.NoScan {
				f.refused(topics.Scan, "x", "no room")
			}
		})
	}
}

func TestTiledBoardsAtTheirLimitShowOnlyWholePictures(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Board: "charlieplex-16x9", Address: "0x74,0x75"})
		const width, height = 32, 9
		var changes [2]atomic.Int32
		last := [2][]float64{f.chips[0].Light(), f.chips[1].Light()}
		f.wires()[0].Observe(func() {
			if mA := f.currentMA(); mA > 300 {
				t.Errorf("the panel draws %.0f mA", mA)
			}
			for i, chip := range f.chips {
				if light := chip.Light(); !slices.Equal(light, last[i]) {
					last[i] = light
					changes[i].Add(1)
				}
			}
		})
		// A lit block moves from one board to the other, and back.
		places := []int{2, 10, 4, 12}
		for _, x := range places {
			f.ok(topics.Frame, strings.Repeat(strings.Repeat("\x00", x)+strings.Repeat("\xff", 18)+strings.Repeat("\x00", width-18-x), height))
		}
		equal(t, []int{int(changes[0].Load()), int(changes[1].Load())}, []int{len(places), len(places)})
	})
}

func TestAmbientTopic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{AmbientTopic: "porch/air", MaxTempC: "50"})
		for _, step := range []struct {
			payload       string
			wait          time.Duration
			ambient, mA   float64
			guess, replay bool
		}{
			{"", 0, 45, 111, true, false},
			{`{"temperature":41}`, 0, 41, 200, false, true},
			{"", time.Hour, 61, 0, true, false},
			{`{"temperature":41}`, 0, 61, 0, true, true},
			{"-10", 0, -10, 555, false, false}, // the limiter stays at AMBIENT_C
			{"unavailable", 0, 45, 111, true, false},
		} {
			f.DeliverAmbient([]byte(step.payload), step.replay)
			time.Sleep(step.wait + 3*time.Second)
			got := f.thermal()
			if got.AmbientC != step.ambient || got.AmbientError != "" != step.guess || got.LimitedBy != "temperature" {
				t.Errorf("%+v: %+v", step, got)
			}
			near(t, "the current", f.currentMA(), step.mA*0.99, step.mA*0.01)
		}
	})
}

func TestAmbientFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file := filepath.Join(t.TempDir(), "temp1_input")
		f := start(t, settings.RawPanel{AmbientFile: file})
		for _, step := range []struct {
			content string
			want    float64
		}{{"31250\n", 31.25}, {"", 51.25}, {"-5000", -5}, {"36.5", 36.5}, {"999000", 56.5}} {
			if err := os.WriteFile(file, []byte(step.content), 0o600); err != nil {
				t.Fatal(err)
			}
			time.Sleep(2100 * time.Millisecond)
			equal(t, f.thermal().AmbientC, step.want)
		}
	})
}

func TestAStreamDoesNotFloodThermal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		before := len(f.history(topics.StatusThermal))
		for i := range 950 {
			f.ok(topics.Frame, f.flat(byte(i)))
		}
		equal(t, len(f.history(topics.StatusThermal))-before, 3)
		f.ok(topics.Frame, f.flat(0))
		time.Sleep(500 * time.Millisecond)
		equal(t, f.Snapshot().Thermal.CurrentMA, 0)
		equal(t, len(f.history(topics.StatusThermal))-before, 3)
		time.Sleep(1400 * time.Millisecond)
		equal(t, f.thermal().CurrentMA, 0)
	})
}

// TestFaultsNeverBreakALimitAndAlwaysHeal gives two panels the same random
// commands, and one of them random faults. For every other group of seeds, its
// chips also have one of the flaws.
// TEST_SEEDS runs more seeds.
func TestFaultsNeverBreakALimitAndAlwaysHeal(t *testing.T) {
	for seed := range seeds() {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) { torment(t, seed) })
	}
}

func seeds() uint64 {
	if n, err := strconv.ParseUint(os.Getenv("TEST_SEEDS"), 10, 64); err == nil {
		return n
	}
	return 64
}

func torment(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	limitMA := pick(random, 3.0, 60, 400, 5000)
	maxC := pick(random, 30.0, 45, 110)
	raw := settings.RawPanel{
		Chip: allChips[seed%uint64(len(allChips))], MaxCurrentMA: fmt.Sprint(limitMA), MaxTempC: fmt.Sprint(maxC), Sync: pick(random, "true", "false"),
		Bus: pick(random, "sim", "sim", "sim,sim"), Gamma: pick(random, "1", "2.2"), Color: pick(random, "mono", "rgb"),
	}
	switch part, _ := parts.Lookup(raw.Chip); part.Wire {
	case hw.SPI:
		raw.Chain = pick(random, "1", "2")
		raw.Options = map[string]string{"power_saving": pick(random, "on", "off"), "psw_pull_down": "0V"}
	default:
		raw.Address = pick(random, fmt.Sprintf("%#x,%#x", part.FirstAddress, part.LastAddress), "")
		raw.Options = map[string]string{"max_write": pick(random, "0", "32")}
		if spec, _ := part.Describe(nil); spec.NoSync {
			raw.Sync = ""
		}
	}
	calm, f := prepare(t, raw), prepare(t, raw)
	var flaw flaw
	if seed/uint64(len(allChips))%2 == 1 {
		flaw = randomFlaw(rand.New(rand.NewPCG(seed, 2)), raw.Chip)
		f.setFlaw(flaw)
		t.Log(raw.Chip, flaw.name)
	}

	// An IS31FL3731 that cannot be read wakes on noise if it loses power between the
	// rewrite of its frame and the wake. No driver can prevent that, so its losses of
	// power last long enough to fail a transfer. All others take no time at all.
	var outage time.Duration
	if f.settings.Spec.NoGain && slices.Contains(flaw.switchedOff, readingBack) {
		outage = 10 * time.Millisecond
	}
	var poweredAt atomic.Int64
	cutPower := func(chip *sim.Chip) {
		chip.PowerCycle()
		poweredAt.Store(time.Now().Add(outage).UnixNano())
	}

	// The buses draw their faults as the transfers go by.
	var mu sync.Mutex
	noise, stormy := rand.New(rand.NewPCG(seed, 1)), true
	draw := func(oneIn, n int) (int, bool) {
		mu.Lock()
		defer mu.Unlock()
		return noise.IntN(n), stormy && noise.IntN(oneIn) == 0
	}
	for _, w := range f.wires() {
		w.Cut(func(length int) (int, bool) {
			if time.Now().UnixNano() < poweredAt.Load() {
				return 0, true
			}
			return draw(100, length+1)
		})
	}
	chipMA := (maxC - 25) / f.settings.Circuit.ThetaJA / 1.5 * 1000
	for _, p := range []*fixture{calm, f} {
		for _, w := range p.wires() {
			w.Observe(func() {
				for _, chip := range p.chips {
					if mA := chip.CurrentMA(); mA > chipMA {
						t.Errorf("a chip draws %.1f mA, and %.1f heat it to %v °C", mA, chipMA, maxC)
					}
				}
				if mA := p.currentMA(); mA > limitMA {
					t.Errorf("the panel draws %.2f mA, over its %v", mA, limitMA)
				}
				if chip, strike := draw(500, len(p.chips)); strike && p == f {
					cutPower(p.chips[chip])
				}
			})
		}
		p.run()
	}

	for range 60 {
		name, payload := randomCommand(random, calm.Snapshot().Info)
		calm.post(name, payload)
		f.post(name, payload)
		if chip := pick(random, f.chips...); random.IntN(4) == 0 {
			pick(random, func() { cutPower(chip) }, func() { chip.SetPlugged(false) }, func() { chip.SetPlugged(true) })()
		}
		time.Sleep(time.Duration(random.ExpFloat64() * float64(200*time.Millisecond)))
	}
	mu.Lock()
	stormy = false
	mu.Unlock()
	for _, chip := range f.chips {
		chip.SetPlugged(true)
	}
	// Long enough for scans, and for the slow rewrite to mend a loss of power
	// that fell within a page change, which leaves no trace.
	time.Sleep(30 * time.Second)
	f.complaints()
	time.Sleep(10 * time.Second)
	samePicture(t, f, calm)
}

func samePicture(t *testing.T, got, want *fixture) {
	t.Helper()
	equal(t, got.Snapshot().State, want.Snapshot().State)
	equal(t, got.Snapshot().Faults.Flags, []topics.Flag{})
	for i, chip := range got.chips {
		slots, light, wanted := chip.Breathing(), chip.Light(), want.chips[i].Light()
		equal(t, slots, want.chips[i].Breathing())
		for dot := range light {
			if (slots == nil || slots[dot] == 0) && light[dot] != wanted[dot] {
				t.Fatalf("chip %d dot %d is at %v, and at %v without faults", i, dot, light[dot], wanted[dot])
			}
		}
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomCommand returns one whose lasting effect does not depend on when it ran.
func randomCommand(random *rand.Rand, info topics.PanelInfo) (topics.Command, string) {
	region := fmt.Sprintf("[%d,%d,%d,4]", random.IntN(info.Width), random.IntN(info.Height), 1+random.IntN(info.Width))
	switch random.IntN(12) {
	case 0:
		return topics.Brightness, fmt.Sprintf(`{"brightness":%d,"transition":%v}`, pick(random, 1, 77, 255), pick(random, 0, 0.5))
	case 1:
		return topics.Light, pick(random, "ON", "ON", "OFF", `{"effect":"solid"}`, `{"flash":1}`)
	case 2, 3:
		return topics.Breath, fmt.Sprintf(`{"engine":"chip","slot":%d,"region":%s}`, 1+random.IntN(3), region)
	case 4:
		return topics.Breath, pick(random, "off", `{"loops":1}`, `{"loops":1,"slot":2,"engine":"software"}`)
	case 5:
		return topics.Scan, "x"
	case 6:
		return topics.Notify, `{"text":"Hey","duration":0.5,"name":"n"}`
	case 7, 8:
		return topics.Draw, `{"clear":true,"ops":[{"rect":` + region + `,"fill":true}]}`
	}
	frame := make([]byte, info.Width*info.Height)
	for i := range frame[:1+random.IntN(len(frame))] {
		frame[i] = byte(random.UintN(256))
	}
	return topics.Frame, string(frame)
}
