package panel_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/settings"
	"ledagent/topics"
)

func (f *fixture) engines() (engines []string) {
	for _, slot := range f.Snapshot().State.Breath {
		engines = append(engines, slot.Engine)
	}
	return engines
}

func TestChipBreathSnapsAndNeedsNoTraffic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Draw, `{"clear":true,"ops":[{"line":[0,0,2,0],"color":40}]}`)
		f.ok(topics.Breath, `{"engine":"chip","slot":2,"rise":1,"hold":0.1,"fall":100,"rest":3,"region":[1,0,3,1]}`)
		equal(t, f.Snapshot().State.Breath, []topics.BreathSlot{
			{Slot: 2, Rise: 0.84, Fall: 26.88, Rest: 3.36, Start: "rise", End: "on", Engine: "chip"},
		})
		equal(t, f.chips[0].Breathing()[:4], []uint8{0, 2, 2, 0})
		f.ok(topics.Scan, "now")
		if clocks := f.clocksDuring(20 * time.Second); clocks > 20_000 || f.chips[0].BreathStarts() != 1 {
			t.Errorf("%d clocks and %d starts", clocks, f.chips[0].BreathStarts())
		}
	})
}

func TestSoftwareBreathKeepsLevels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{Chip: "is31fl3749"})
		f.refused(topics.Breath, `{"engine":"chip"}`, "has no breath engine")
		f.ok(topics.Frame, f.flat(200))
		f.post(topics.Breath, `{"rise":1,"hold":1,"fall":1,"rest":1,"pixels":[[0,0]]}`)
		f.post(topics.Breath, `{"rise":1,"hold":1,"fall":1,"rest":1,"pixels":[[1,0]],"slot":2,"start":"fall"}`)
		f.post(topics.Breath, `{"rise":1,"hold":1,"fall":1,"rest":1,"pixels":[[2,0]],"slot":3,"start":"rest"}`)
		time.Sleep(510 * time.Millisecond)
		for _, want := range [][]byte{{100, 100, 0, 200}, {200, 0, 100, 200}, {100, 100, 200, 200}, {0, 200, 100, 200}} {
			equal(t, f.levels()[:4], want)
			time.Sleep(time.Second)
		}
		f.results()
		f.ok(topics.Breath, `{"slot":2,"off":true}`)
		equal(t, f.engines(), []string{"software", "software"})
	})
}

func TestAutoChoosesTheEngine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		for _, step := range []struct {
			name    topics.Command
			payload string
			want    []string
		}{
			{topics.Breath, "slow", []string{"chip"}},
			{topics.Frame, f.ramp(), []string{"software"}},
			{topics.Text, "a long text that scrolls", []string{"chip"}},
			{topics.Breath, `{"slot":3}`, []string{"software", "software"}},
			{topics.Breath, `{"slot":3,"off":true}`, []string{"chip"}},
			{topics.Breath, `{"at":1}`, []string{"software"}},
			{topics.Breath, "off", nil},
		} {
			f.ok(step.name, step.payload)
			equal(t, f.engines(), step.want)
		}
	})
	for sync, want := range map[string]string{"false": "software", "true": "chip"} {
		bubble(t, "sync "+sync, func(t *testing.T) {
			f := start(t, settings.RawPanel{Address: "0x50,0x51", Sync: sync})
			f.ok(topics.Breath, "fast")
			equal(t, f.engines(), []string{want})
		})
	}
}

func TestAutoIsNeverBrighterThanThePicture(t *testing.T) {
	for _, limit := range []string{"none", "100", "2"} {
		bubble(t, "limit "+limit, func(t *testing.T) {
			f := start(t, settings.RawPanel{Gamma: "2.2", MaxCurrentMA: limit})
			onChip := 0
			for brightness := 1; brightness < 256; brightness += 3 {
				f.wires()[0].Observe(nil)
				f.ok(topics.Breath, "off")
				f.ok(topics.Brightness, fmt.Sprint(brightness))
				steady, peak := f.currentMA(), 0.0
				f.wires()[0].Observe(func() { peak = max(peak, f.currentMA()) })
				f.ok(topics.Breath, `{"start":"hold"}`)
				synctest.Wait()
				if peak = max(peak, f.currentMA()); peak > steady || f.currentMA() < 0.93*steady {
					t.Errorf("at %d the picture draws %.3f mA, and its breath %.3f, on %v", brightness, steady, peak, f.engines())
				}
				if f.engines()[0] == "chip" {
					onChip++
				}
			}
			equal(t, onChip > 55, limit != "2")
		})
	}
}

func TestLoopsEnd(t *testing.T) {
	for _, engine := range []string{"chip", "software"} {
		for end, length := range map[string]time.Duration{"off": 4620 * time.Millisecond, "on": 5880 * time.Millisecond} {
			bubble(t, engine+" "+end, func(t *testing.T) {
				f := start(t, settings.RawPanel{})
				f.ok(topics.Breath, fmt.Sprintf(`{"loops":2,"slot":3,"engine":%q,"end":%q}`, engine, end))
				time.Sleep(length - 2*settle)
				equal(t, f.events(), []topics.Event{})
				time.Sleep(3 * settle)
				equal(t, f.events(), []topics.Event{{Type: topics.EventBreathFinished, Slot: 3}})
				equal(t, f.engines(), nil)
				f.restart()
				f.shows(f.flat(map[string]byte{"on": 255}[end]))
				f.ok(topics.Frame, f.ramp())
				f.shows(f.ramp())
			})
		}
	}
}

func TestOneChipSlotEndsWithoutRestartingAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{INTBPin: "sim"})
		f.ok(topics.Breath, `{"engine":"chip","pixels":[[0,0]]}`)
		f.ok(topics.Breath, `{"engine":"chip","pixels":[[1,0]],"slot":2,"loops":1}`)
		equal(t, f.chips[0].BreathStarts(), 2)
		time.Sleep(4 * time.Second)
		equal(t, f.chips[0].Breathing()[:2], []uint8{1, 0})
		equal(t, f.chips[0].BreathStarts(), 2)
	})
}
