package panel_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/panel/retained"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// busy keeps the panel on its bus, so that what is posted next arrives together.
func (f *fixture) busy() {
	f.post(topics.Frame, f.ramp())
	time.Sleep(time.Millisecond)
}

func (f *fixture) pixels(level byte, id string) string {
	return fmt.Sprintf(`{"id":%q,"pixels":[%s%d]}`, id, strings.Repeat(fmt.Sprint(level, ","), f.size()-1), level)
}

// largeImage returns a frame that is decoded off the panel's goroutine.
func largeImage(t *testing.T, level byte, id string, cut int) string {
	img := &image.Gray{Pix: slices.Repeat([]byte{level}, 400*300), Stride: 400, Rect: image.Rect(0, 0, 400, 300)}
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf(`{"id":%q,"image":%q}`, id, base64.StdEncoding.EncodeToString(file.Bytes()[:file.Len()-cut]))
}

// outcomes puts results in short.
func outcomes(results []topics.Result) (short []string) {
	for _, r := range results {
		outcome := map[bool]string{true: "ok", false: "error"}[r.OK]
		if r.Superseded {
			outcome = "superseded"
		} else if r.Pending {
			outcome = "pending"
		}
		short = append(short, r.ID+" "+outcome)
	}
	return short
}

func TestTheNewestGoodFrameWins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.busy()
		f.post(topics.Frame, f.pixels(1, "a"))
		f.post(topics.Brightness, `{"brightness":9,"id":"b"}`)
		f.post(topics.Frame, f.pixels(2, "c"))
		f.post(topics.Brightness, `{"brightness":255,"id":"d"}`)
		equal(t, outcomes(f.send(topics.Frame, `{"id":"e","pixels":[1]}`)), []string{"a superseded", "b superseded", "c ok", "d ok", "e error"})
		f.shows(f.flat(2))
	})
}

func TestAnImageDelaysOnlyLaterContent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.busy()
		f.post(topics.Frame, largeImage(t, 1, "a", 0))
		f.post(topics.Frame, largeImage(t, 2, "b", 0))
		f.post(topics.Frame, largeImage(t, 3, "cut", 40))
		f.post(topics.Draw, `{"id":"c","ops":[{"pixel":[0,0]}]}`)
		equal(t, outcomes(f.send(topics.Light, `{"id":"d"}`)), []string{"d ok", "a superseded", "b ok", "cut error", "c ok"})
		f.shows("\xff" + f.flat(2)[1:])

		f.busy()
		f.post(topics.Frame, largeImage(t, 1, "a", 0))
		equal(t, outcomes(f.send(topics.Frame, f.flat(7))), []string{"a superseded"})
		f.shows(f.flat(7))
	})
}

func TestASlowDecoder(t *testing.T) {
	slow := func(t *testing.T) (f *fixture, release func()) {
		f = start(t, settings.RawPanel{})
		for range cap(f.shared.Image) {
			f.shared.Image <- struct{}{}
		}
		return f, func() {
			<-f.shared.Image
			time.Sleep(settle)
		}
	}
	bubble(t, "loses only old frames", func(t *testing.T) {
		f, release := slow(t)
		old := largeImage(t, 10, "", 0)
		f.busy()
		for range 80 {
			f.post(topics.Frame, old)
		}
		time.Sleep(settle)
		f.post(topics.Frame, largeImage(t, 200, "newest", 0))
		f.send(topics.Notify, `{"text":"A","id":"notice"}`)
		release()
		equal(t, outcomes(f.results()), []string{"newest ok", "notice ok"})
		time.Sleep(6 * time.Second)
		f.shows(f.flat(200))
	})
	bubble(t, "does not undo a held command", func(t *testing.T) {
		f, release := slow(t)
		f.post(topics.Frame, largeImage(t, 10, "", 0))
		f.ok(topics.Text, fmt.Sprintf(`{"text":"A","at":%d}`, time.Now().Unix()+2))
		time.Sleep(3 * time.Second)
		release()
		equal(t, f.Snapshot().State.Text, "A")
	})
	bubble(t, "does not let a first page drop later content", func(t *testing.T) {
		f, release := slow(t)
		f.Deliver(message("page/a", largeImage(t, 10, "", 0)))
		f.ok(topics.Text, "A")
		release()
		equal(t, newBroker(f).summary(), "ON 255 off A [a]")
	})
	bubble(t, "leaves a held first page its place", func(t *testing.T) {
		f, release := slow(t)
		f.Deliver(message("page/a", fmt.Sprintf(`{"at":%d,%s`, time.Now().Unix()+2, largeImage(t, 10, "", 0)[1:])))
		f.ok(topics.Text, "A")
		release()
		time.Sleep(2 * time.Second)
		equal(t, newBroker(f).summary(), "ON 255 pages  [a]")
	})
	bubble(t, "does not clear a later text", func(t *testing.T) {
		f, release := slow(t)
		f.post(topics.Notify, largeImage(t, 10, "", 0))
		f.post(topics.Text, `{"text":"","only_text":true}`)
		f.ok(topics.Text, "A")
		release()
		equal(t, f.Snapshot().State.Text, "A")
	})
	for effect, want := range map[string]byte{"test": 10, "pages": 255} {
		bubble(t, "and the effect "+effect, func(t *testing.T) {
			f, release := slow(t)
			f.ok(topics.Text, "A")
			f.post(topics.Frame, largeImage(t, 10, "", 0))
			f.ok(topics.Light, fmt.Sprintf(`{"effect":%q}`, effect))
			before := f.Snapshot().State
			release()
			equal(t, f.Snapshot().State, before)
			f.ok(topics.Light, `{"effect":"off"}`)
			f.shows(f.flat(want))
		})
	}
	bubble(t, "leaves a retained image for the next start", func(t *testing.T) {
		f, release := slow(t)
		f.replay(topics.Frame, largeImage(t, 10, "", 0))
		f.restart()
		release()
		f.replay(topics.Frame, largeImage(t, 10, "", 0))
		f.shows(f.flat(10))
	})
}

func TestHeldPayloadsAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		large := fmt.Sprintf(`{"text":"A",%*s"at":%d}`, 1_000_000, "", time.Now().Unix()+60)
		for range 8 {
			f.ok(topics.Text, large)
		}
		f.refused(topics.Text, large, "8 MiB")
	})
}

// longAnimation returns a GIF in base64, of which a 16×12 panel keeps 192,000 pixels.
func longAnimation(t *testing.T) string {
	t.Helper()
	dot := image.NewPaletted(image.Rect(0, 0, 1, 1), color.Palette{color.White})
	var file bytes.Buffer
	if err := gif.EncodeAll(&file, &gif.GIF{
		Image: slices.Repeat([]*image.Paletted{dot}, 1000), Delay: make([]int, 1000), Config: image.Config{Width: 64, Height: 48},
	}); err != nil {
		t.Fatal(err)
	}
	return base64.StdEncoding.EncodeToString(file.Bytes())
}

func TestANotificationThatIsPushedOutMakesRoomForAnAnimation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const queueLength, animations = 32, 4_000_000 / (1000 * 192)
		f := start(t, settings.RawPanel{})
		animation := fmt.Sprintf(`{"image":%q,"sticky":true}`, longAnimation(t))
		for range animations {
			f.ok(topics.Notify, animation)
		}
		for range queueLength - animations {
			f.ok(topics.Notify, `{"text":"A","sticky":true}`)
		}
		f.ok(topics.Notify, animation)
	})
}

func TestWaitingAnimationsAreBounded(t *testing.T) {
	animation := longAnimation(t)
	for name, extra := range map[topics.Command]string{topics.Notify: `"sticky":true`, topics.Frame: `"at":"2000-01-01T09:00:00Z"`} {
		bubble(t, string(name), func(t *testing.T) {
			f := start(t, settings.RawPanel{})
			payload := fmt.Sprintf(`{"image":%q,%s}`, animation, extra)
			for range 4_000_000 / (1000 * 192) {
				f.ok(name, payload)
			}
			f.refused(name, payload, "4 million pixels")
		})
	}
}

func TestADrawingKeepsTheTTLOfWhatItCovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Text, `{"text":"21","ttl":2}`)
		f.ok(topics.Draw, `{"ops":[{"progress":50}]}`)
		time.Sleep(2 * time.Second)
		f.shows(f.flat(0))
	})
}

func TestAFloodLosesOnlyFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		frame := f.flat(5)
		f.busy()
		f.post(topics.Frame, f.pixels(1, "first"))
		f.post(topics.Light, `{"id":"kept"}`)
		f.post(topics.Frame, fmt.Sprintf(`{"at":%d,%s`, time.Now().Unix()+60, f.pixels(1, "held")[1:]))
		for range 10_000 {
			f.post(topics.Frame, frame)
		}
		equal(t, outcomes(f.send(topics.Frame, f.flat(9))), []string{"first superseded", "kept ok", "held pending"})
		f.shows(f.flat(9))

		for range 1000 {
			f.post(topics.Brightness, "very")
		}
		time.Sleep(settle)
		equal(t, len(f.results()), 100)
	})
}

func TestBadInputLeavesThePicture(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Frame, f.ramp())
		f.refused(topics.Frame, "short", "192")
		f.refused(topics.Text, strings.Repeat("x", 8<<20+1), "8 MiB")
		f.refused(topics.Light, `{"state":"OFF","effect":"disco"}`, "disco")
		f.refused(topics.Configure, `{"rotate":90,"gamma":9}`, "gamma")
		f.refused("frames", "x", "frames")
		equal(t, f.send(topics.Text, ""), []topics.Result{})
		f.shows(f.ramp())
	})
}

func at(t time.Time) string { return t.Format(time.RFC3339Nano) }

func TestAtHoldsACommandWithoutBlockingOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		due := time.Now().Add(time.Hour)
		equal(t, outcomes(f.send(topics.Light, `{"id":"a","state":"OFF","at":"`+at(due)+`"}`)), []string{"a pending"})
		f.refused(topics.Configure, `{"gamma":9,"at":"`+at(due)+`"}`, "gamma")
		f.ok(topics.Frame, f.ramp())
		f.restart()
		for range 63 {
			f.ok(topics.Light, `{"at":"`+at(due)+`"}`)
		}
		f.refused(topics.Light, `{"at":"`+at(due)+`"}`, "64 commands")

		time.Sleep(time.Until(due) - time.Millisecond)
		f.shows(f.ramp())
		time.Sleep(10 * time.Millisecond)
		f.shows(f.flat(0))
		equal(t, f.results(), []topics.Result{})
	})
}

func TestPanelsScrollInStepWheneverTheyHear(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		early, late := start(t, settings.RawPanel{}), start(t, settings.RawPanel{})
		zero := time.Now().Add(time.Second)
		text := `{"text":"All together now","speed":10,"at":"` + at(zero) + `"}`
		early.ok(topics.Text, text)
		time.Sleep(2345 * time.Millisecond)
		late.ok(topics.Text, text)
		time.Sleep(time.Until(zero.Add(3050 * time.Millisecond)))
		seen := map[string]bool{}
		for range 30 {
			late.shows(string(early.levels()))
			seen[string(early.levels())] = true
			time.Sleep(100 * time.Millisecond)
		}
		equal(t, len(seen), 30)
	})
}

func (f *fixture) replay(name topics.Command, payload string) []topics.Result {
	f.BeginRound()
	f.Deliver(intake.Message{Command: name, Payload: []byte(payload), Replay: true})
	// The broker counts as behind, so that the topics which are left out are not taken as deleted.
	f.EndRound(retained.Round{Reconnect: true, Broker: retained.Standing{Behind: true}})
	time.Sleep(settle)
	return f.results()
}

func TestRetainedCommandsAreCarriedOutOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		equal(t, len(f.replay(topics.Text, "unseen")), 1)
		f.ok(topics.Light, "ON") // retained, but a live message does not say so
		for i := range 255 {
			f.post(topics.Light, fmt.Sprintf(`{"state":"OFF","id":%d}`, i))
		}
		f.send(topics.Text, "later")
		f.restart()

		for name, payload := range map[topics.Command]string{
			topics.Text: "unseen", topics.Light: "ON", topics.Notify: "old", topics.Scan: "x", topics.Identify: "x",
		} {
			equal(t, f.replay(name, payload), []topics.Result{})
		}
		equal(t, f.replay(topics.Light, "TOGGLE"), []topics.Result{})
		equal(t, f.replay(topics.Light, `{"flash":2}`), []topics.Result{})
		if s := f.Snapshot().State; s.State != "OFF" || s.Text != "later" {
			t.Errorf("state %+v", s)
		}
		equal(t, outcomes(f.replay(topics.Light, `{"state":"ON","id":"new"}`)), []string{"new ok"})
	})
}
