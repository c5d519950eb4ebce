package panel_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/settings"
	"ledagent/topics"
)

func (f *fixture) stateFile() string {
	data, _ := os.ReadFile(filepath.Join(f.dir, "pi.json"))
	return string(data)
}

func (f *fixture) plant(state string) {
	f.t.Helper()
	if err := os.WriteFile(filepath.Join(f.dir, "pi.json"), []byte(state), 0o600); err != nil {
		f.t.Fatal(err)
	}
}

func TestEveryContentSurvivesARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Color: "rgb"})
		f.ok(topics.Configure, `{"rotate":90}`)
		f.ok(topics.Light, `{"color":"orange","brightness":200}`)
		for _, c := range [][2]string{
			{"frame", f.ramp()}, {"draw", `{"ops":[{"pixel":[1,1]}]}`}, {"text", "1"}, {"light", `{"effect":"solid"}`},
		} {
			f.ok(topics.Command(c[0]), c[1])
			before := f.Snapshot()
			f.restart()
			equal(t, f.Snapshot().Light, before.Light)
			equal(t, f.Snapshot().State, before.State)
		}
	})
}

func TestWhenStateIsWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.onResult = func() {
			if !strings.Contains(f.stateFile(), `"gamma":"1.8"`) {
				t.Errorf("a setting had its result before it was on disk: %s", f.stateFile())
			}
		}
		f.ok(topics.Configure, `{"gamma":1.8}`)
		f.ok(topics.Brightness, "77")
		time.Sleep(1800 * time.Millisecond)
		if !strings.Contains(f.stateFile(), `"brightness":77`) {
			t.Errorf("a change was not on disk after two seconds: %s", f.stateFile())
		}

		writes, last := 0, f.stateFile()
		for i := range 2000 {
			if f.ok(topics.Frame, f.flat(byte(i))); f.stateFile() != last {
				writes, last = writes+1, f.stateFile()
			}
		}
		equal(t, writes, 3)
	})
}

func TestTheBrokersLateWordDoesNotPutTheWriteOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		time.Sleep(time.Hour)
		f.ok(topics.Brightness, "77")
		time.Sleep(time.Second)
		f.Deliver(intake.Message{Command: topics.Brightness, Probed: true})
		time.Sleep(time.Second)
		equal(t, strings.Contains(f.stateFile(), `"brightness":77`), true)
	})
}

func TestASlowStreamSparesTheDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		writesIn := func(minutes int) (writes int) {
			for range 30 * minutes {
				before := f.stateFile()
				f.post(topics.Text, fmt.Sprint(time.Now().Unix()%97))
				if time.Sleep(2 * time.Second); f.stateFile() != before {
					writes++
				}
			}
			return writes
		}
		equal(t, writesIn(1), 30)
		equal(t, writesIn(5), 5)
		f.results()
		f.ok(topics.Brightness, "77")
		if time.Sleep(71 * time.Second); !strings.Contains(f.stateFile(), `"brightness":77`) {
			t.Errorf("the last change was never written: %s", f.stateFile())
		}
	})
}

func TestAnyTimeZoneCanBeSaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Text, `{"text":"A","at":"1999-12-31T00:00:00+24:00"}`)
		f.restart()
		equal(t, f.Snapshot().State.Text, "A")
	})
}

// Every bubble starts at the same time, so the second boots an hour behind the first.
func TestBootingWithTheClockBehind(t *testing.T) {
	for name, payload := range map[topics.Command]string{topics.Breath: "fast", topics.Text: `{"text":"A text that scrolls","ttl":60}`} {
		var state string
		bubble(t, "before", func(t *testing.T) {
			time.Sleep(time.Hour)
			f := start(t, settings.RawPanel{Chip: "is31fl3749"})
			f.ok(name, payload)
			f.stop()
			state = f.stateFile()
		})
		bubble(t, string(name), func(t *testing.T) {
			f := prepare(t, settings.RawPanel{Chip: "is31fl3749"})
			f.plant(state)
			f.run()
			time.Sleep(2 * time.Second)
			before := f.levels()
			if time.Sleep(150 * time.Millisecond); bytes.Equal(f.levels(), before) {
				t.Error("the picture stands still")
			}
			time.Sleep(time.Minute)
			equal(t, f.Snapshot().State.Text, "")
		})
	}
}

func TestSettingTheClockDisturbsNothing(t *testing.T) {
	for _, by := range []time.Duration{-time.Hour, time.Hour} {
		bubble(t, by.String(), func(t *testing.T) {
			f, steady := start(t, settings.RawPanel{}), start(t, settings.RawPanel{})
			f.post(topics.Text, `{"text":"A text that scrolls","speed":10,"ttl":60}`)
			steady.post(topics.Text, `{"text":"A text that scrolls","speed":10,"ttl":60}`)
			time.Sleep(1050 * time.Millisecond)
			f.skew.Store(int64(by))
			for range 20 {
				time.Sleep(300 * time.Millisecond)
				f.shows(string(steady.levels()))
			}
			f.restart() // the file has the times of the new clock
			time.Sleep(52 * time.Second)
			equal(t, f.Snapshot().State.Effect, "off")
			time.Sleep(2 * time.Second)
			equal(t, f.Snapshot().State.Effect, "blank")
		})
	}
}

func TestABootWithTheClockBehindDoesNotMoveATTL(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Text, `{"text":"A","ttl":600}`)
		time.Sleep(100 * time.Second)
		f.stop()
		f.skew.Store(int64(-time.Hour))
		f.run()
		f.ok(topics.Brightness, "9")
		f.restart()
		f.skew.Store(0) // the network has told the time
		time.Sleep(498 * time.Second)
		equal(t, f.Snapshot().State.Text, "A")
		time.Sleep(3 * time.Second)
		equal(t, f.Snapshot().State.Text, "")
	})
}

func TestOnlyLastingCommandsAreCarriedOutLate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		at := time.Now().Unix() + 10
		f.ok(topics.Light, fmt.Sprintf(`{"state":"TOGGLE","at":%d}`, at))
		f.ok(topics.Text, fmt.Sprintf(`{"text":"A","at":%d}`, at))
		f.stop()
		time.Sleep(time.Hour)
		f.run()
		equal(t, [2]string{f.Snapshot().State.State, f.Snapshot().State.Text}, [2]string{"ON", "A"})
		equal(t, outcomes(f.results()), []string{" error"})
	})
}

func TestARemoteLimitYieldsToALowerLocalOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Configure, `{"max_current_ma":500,"groups":["hall"],"sw_pull_up":"4k"}`)
		equal(t, f.chips[0].Register(3, 0x0F), 4)
		f.stop()
		lower := prepare(t, settings.RawPanel{MaxCurrentMA: "100"})
		lower.plant(f.stateFile())
		lower.run()
		near(t, "the current", lower.currentMA(), 99, 1)
		equal(t, lower.Snapshot().Info.Groups, []string{"hall"})
		lower.results()
		lower.ok(topics.Configure, `{"sw_pull_up":null}`)
		equal(t, lower.chips[0].Register(3, 0x0F), 7)
	})
}

func TestADamagedPanelStateIsSetAside(t *testing.T) {
	for name, state := range map[string]string{
		"type":   `"on"`,
		"still":  `{"brightness":9,"content":{"still":{"width":99999,"height":99999,"pixels":"AAAA"}}}`,
		"breath": `{"brightness":9,"breath":[{"slot":7,"times":[0,0,0,0],"phase":"rise"}]}`,
		"seen":   `{"brightness":9,"seen":[{"command":"text","checksums":"AAAA"}]}`,
	} {
		bubble(t, name, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{})
			f.plant(`{"version":1,"panels":{"sign":` + state + `}}`)
			f.run()
			f.shows(f.flat(128))
			aside, _ := filepath.Glob(filepath.Join(f.dir, "*.damaged-*"))
			equal(t, len(aside), 1)
		})
	}
}

// The fixtures were written by the release that introduced their version.
// Never write them again: every later release must read them as they are.
func TestFormatVersion1Opens(t *testing.T) {
	open := func(t *testing.T, name string) *fixture {
		state, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		f := prepare(t, settings.RawPanel{Color: "rgb", ScanInterval: "0"})
		f.plant(string(state))
		f.run()
		return f
	}
	bubble(t, "still", func(t *testing.T) {
		f := open(t, "state-v1-still.json")
		s, levels := f.Snapshot(), f.levels()
		equal(t, s.State, topics.State{
			State: "ON", Brightness: 255, ColorMode: "rgb", Color: &topics.RGB{R: 255, G: 128}, Effect: "off", BreathPreset: "custom",
			Breath: []topics.BreathSlot{{Slot: 2, Rise: 1.68, Hold: 0.42, Fall: 0.84, Rest: 0.42, Start: "fall", End: "on", Engine: "chip"}},
		})
		equal(t, s.Info.Groups, []string{"hall"})
		equal(t, s.Faults.Short[0], topics.LED{X: 15, Y: 3, SW: 1, CS: 1, Color: "r"})
		equal(t, [][]byte{levels[0:3], levels[3:6], levels[9:12]}, [][]byte{{255, 128, 0}, {0, 0, 0}, {0, 0, 255}})
		equal(t, f.replay(topics.Brightness, "7"), []topics.Result{})
		equal(t, open(t, "state-v1-still.json").replay(topics.Brightness, "100%"), []topics.Result{})
		time.Sleep(61 * time.Minute)
		f.shows(f.flat(0))
		time.Sleep(time.Hour)
		equal(t, f.Snapshot().State.Text, "Later")
	})
	bubble(t, "text", func(t *testing.T) {
		s := open(t, "state-v1-text.json").Snapshot().State
		if s.State != "OFF" || s.Text != "Later" || len(s.Breath) != 2 {
			t.Errorf("state %+v", s)
		}
	})
}

// FuzzRestore checks that a panel starts on any state file, and then works.
func FuzzRestore(f *testing.F) {
	for _, name := range []string{"still", "text"} {
		state, err := os.ReadFile("testdata/state-v1-" + name + ".json")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(state))
	}
	f.Fuzz(func(t *testing.T, state string) {
		synctest.Test(t, func(t *testing.T) {
			p := prepare(t, settings.RawPanel{})
			p.plant(state)
			p.run()
			time.Sleep(time.Second)
			p.ok(topics.Light, `{"state":"ON","effect":"solid"}`)
			equal(t, p.Snapshot().State.Effect, "solid")
		})
	})
}
