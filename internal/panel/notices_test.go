package panel_test

import (
	"bytes"
	"fmt"
	"image/png"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel/intake"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// looks returns how the panel shows a text.
func (f *fixture) looks(text string) string {
	f.ok(topics.Text, text)
	return string(f.levels())
}

func finished(names ...string) []topics.Event {
	events := []topics.Event{}
	for _, name := range names {
		events = append(events, topics.Event{Type: topics.EventNotificationFinished, Name: name})
	}
	return events
}

func TestNotificationsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		a, b, c := f.looks("A"), f.looks("B"), f.looks("C")
		f.ok(topics.Frame, f.ramp())

		f.ok(topics.Notify, `{"text":"A","name":"a"}`)
		equal(t, f.send(topics.Notify, `{"text":"X","name":"b"}`), []topics.Result{{Command: "notify", OK: true, Pending: true}})
		f.ok(topics.Notify, `{"text":"B","name":"b","duration":1}`)
		f.shows(a)
		f.ok(topics.Notify, `{"text":"C","name":"c","priority":1,"duration":2}`)
		f.shows(c)
		time.Sleep(2 * time.Second)
		f.shows(a)
		time.Sleep(5 * time.Second)
		f.shows(b)
		time.Sleep(time.Second)
		f.shows(f.ramp())
		equal(t, f.events(), finished("c", "a", "b"))
	})
}

func TestStickyNotificationsAreDismissedByName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		b := f.looks("B")
		f.ok(topics.Frame, f.ramp())
		f.ok(topics.Notify, `{"text":"A","name":"door","sticky":true}`)
		f.ok(topics.Notify, `{"text":"B","name":"oven","sticky":true}`)
		time.Sleep(time.Minute)
		f.ok(topics.Notify, `{"dismiss":"door"}`)
		f.shows(b)
		for i := range 31 {
			f.ok(topics.Notify, fmt.Sprint(i))
		}
		f.refused(topics.Notify, `{"text":"one too many","priority":-1}`, "32 notifications")
		f.ok(topics.Notify, `{"dismiss":true}`)
		f.shows(f.ramp())
	})
}

func TestOnlyWakeShowsOnAPanelThatIsOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		b := f.looks("B")
		f.ok(topics.Light, "OFF")
		f.ok(topics.Notify, `{"text":"A","sticky":true}`)
		f.shows(f.flat(0))
		f.ok(topics.Notify, `{"text":"B","wake":true}`)
		f.shows(b)
		time.Sleep(5 * time.Second)
		f.shows(f.flat(0))

		f.ok(topics.Identify, "x")
		if f.currentMA() == 0 || f.Snapshot().State.State != "OFF" {
			t.Error("identify must light the panel and leave its state")
		}
		time.Sleep(time.Minute)
		f.shows(f.flat(0))
	})
}

func TestALongNotificationScrollsThrough(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{})
		f.ok(topics.Notify, `{"text":"The washing machine has finished","duration":1,"speed":10}`)
		time.Sleep(10 * time.Second)
		equal(t, f.events(), finished())
		time.Sleep(20 * time.Second)
		equal(t, f.events(), finished(""))
	})
}

func TestPreviewFollowsThePictureAtItsInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{PreviewInterval: "10s"})
		f.ok(topics.Light, `{"effect":"plasma"}`)
		time.Sleep(25 * time.Second)
		f.ok(topics.Draw, `{"clear":true,"ops":[{"pixel":[1,0],"color":200}]}`)
		time.Sleep(time.Minute)
		equal(t, len(f.history(topics.StatusPreview)), 4)

		img, err := png.Decode(bytes.NewReader([]byte(f.last(topics.StatusPreview))))
		if err != nil {
			t.Fatal(err)
		}
		dark, _, _, _ := img.At(10, 10).RGBA()
		lit, _, _, _ := img.At(30, 10).RGBA()
		equal(t, []int{img.Bounds().Dx(), img.Bounds().Dy(), int(dark >> 8), int(lit >> 8)}, []int{320, 240, 0, 200})
		f.ok(topics.Configure, `{"preview_interval":0}`)
		equal(t, f.last(topics.StatusPreview), "")
	})
}

func TestAGroupsPreviewsAreSpreadOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, settings.RawPanel{PreviewInterval: "10s"})
		delays := map[string][]time.Duration{}
		for i := range 80 {
			time.Sleep(time.Minute)
			group, before, began := []string{"", topics.AllPanels}[i%2], len(f.history(topics.StatusPreview)), time.Now()
			f.Deliver(intake.Message{Command: topics.Frame, Group: group, Payload: []byte(f.flat(byte(i)))})
			for len(f.history(topics.StatusPreview)) == before && time.Since(began) < time.Minute {
				time.Sleep(100 * time.Millisecond)
				synctest.Wait()
			}
			delays[group] = append(delays[group], time.Since(began))
		}
		equal(t, slices.Max(delays[""]), time.Second)
		if first, last := slices.Min(delays[topics.AllPanels]), slices.Max(delays[topics.AllPanels]); last-first < 2*time.Second || last > 5*time.Second {
			t.Errorf("a group's previews came after %v to %v", first, last)
		}
	})
}
