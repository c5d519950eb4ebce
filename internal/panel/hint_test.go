package panel_test

import (
	"bytes"
	"context"
	"os"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"ledagent/internal/board/preset"
	"ledagent/internal/command"
	"ledagent/internal/panel"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/settings"
	"ledagent/internal/store"
	"ledagent/topics"
)

var wrongPassword = scene.Hint{Text: "WRONG PASSWORD", Blinks: 3}

// startNew runs a panel that has had no command, and returns it with the levels of its plain light.
func startNew(t *testing.T, raw settings.RawPanel) (f *fixture, plainLight []byte) {
	t.Helper()
	raw.ScanInterval = "0"
	f = prepare(t, raw)
	f.run()
	time.Sleep(settle)
	return f, f.levels()
}

// picturesDuring returns the different pictures that follow each other in a time.
func (f *fixture) picturesDuring(d time.Duration) [][]byte {
	var pictures [][]byte
	for range d / settle {
		time.Sleep(settle)
		pictures = append(pictures, f.levels())
	}
	return slices.CompactFunc(pictures, bytes.Equal)
}

// failsToConnect reports a failure, and returns whether the panel then shows anything new.
func (f *fixture) failsToConnect() (pictureChanges bool) {
	time.Sleep(settle)
	before := f.levels()
	f.ConnectionFailed(wrongPassword)
	pictures := f.picturesDuring(10 * time.Second)
	return len(pictures) > 1 || !bytes.Equal(pictures[0], before)
}

func TestANewPanelShowsAHintUntilItIsOnline(t *testing.T) {
	for _, board := range preset.All() {
		bubble(t, board.Name, func(t *testing.T) {
			f, plainLight := startNew(t, settings.RawPanel{Board: board.Name})
			state := f.last(topics.StatusState)
			f.ConnectionFailed(wrongPassword)
			equal(t, f.picturesDuring(2*time.Second), [][]byte{plainLight})

			time.Sleep(time.Second)
			pictures := f.picturesDuring(5 * time.Second)
			isPlainLight := func(picture []byte) bool { return bytes.Equal(picture, plainLight) }
			if len(pictures) < 5 || slices.ContainsFunc(pictures, isPlainLight) {
				t.Errorf("the hint has %d pictures, or shows the plain light", len(pictures))
			}
			equal(t, f.last(topics.StatusState), state)

			f.WentOnline()
			equal(t, f.picturesDuring(time.Second), [][]byte{plainLight})
			equal(t, f.failsToConnect(), false)
		})
	}
}

func TestAPanelTooSmallForTextBlinksItsHint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, _ := startNew(t, settings.RawPanel{Board: "led-shim"})
		time.Sleep(5 * time.Second)
		f.ConnectionFailed(wrongPassword)
		time.Sleep(200 * time.Millisecond)
		seen := ""
		for range 20 {
			if f.levels()[0] > 0 {
				seen += "*"
			} else {
				seen += "."
			}
			time.Sleep(400 * time.Millisecond)
			f.ConnectionFailed(wrongPassword) // each new attempt must not start the count again
		}
		equal(t, seen, "*.*.*.....*.*.*.....")
	})
}

func TestHavingBeenOnlineOutlastsARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, plainLight := startNew(t, settings.RawPanel{})
		equal(t, f.failsToConnect(), true)
		f.restart()
		time.Sleep(settle)
		equal(t, f.levels(), plainLight) // the hint was not saved as content
		equal(t, f.failsToConnect(), true)

		f.WentOnline()
		f.restart()
		equal(t, f.failsToConnect(), false)
	})
}

func TestAPanelWithAnEarlierStateFileShowsNoHint(t *testing.T) {
	released, err := os.ReadFile("testdata/state-v1-plain.json")
	if err != nil {
		t.Fatal(err)
	}
	for name, state := range map[string]string{
		"from a release":  string(released),
		"damaged":         "{",
		"damaged in part": `{"version":1,"panels":{"sign":{"on":7}}}`,
	} {
		bubble(t, name, func(t *testing.T) {
			f := prepare(t, settings.RawPanel{ScanInterval: "0"})
			f.plant(state)
			f.run()
			equal(t, f.failsToConnect(), false)
		})
	}
}

func TestAHintHidesNeitherAStreamNorContent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f, _ := startNew(t, settings.RawPanel{})
		f.ok(topics.Brightness, "255")
		equal(t, f.failsToConnect(), true)

		f.DeliverStream([]byte(f.flat(255) + f.flat(255) + f.flat(255)))
		equal(t, f.picturesDuring(2*time.Second), [][]byte{[]byte(f.flat(255))})
		if pictures := f.picturesDuring(2 * time.Second); len(pictures) < 5 {
			t.Errorf("only %d pictures after the stream, so the hint is not back", len(pictures))
		}

		f.ok(topics.Frame, f.ramp())
		equal(t, f.picturesDuring(time.Second), [][]byte{[]byte(f.ramp())})
	})
}

func TestAPanelWithAnOpeningShowsNoHint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := prepare(t, settings.RawPanel{ScanInterval: "0"})
		var err error
		f.Panel, err = panel.New(panel.Config{
			Settings: f.settings,
			Board:    f.board,
			Store:    store.Open("", "pi", zerolog.Nop()),
			Outlet:   f,
			Shared:   f.shared,
			NewAlarm: schedule.RuntimeAlarm,
			Opening:  []command.Source{{Name: topics.Brightness, Payload: []byte("200")}},
		})
		if err != nil {
			t.Fatal(err)
		}
		ctx, stop := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { f.Run(ctx) })
		defer running.Wait()
		defer stop()
		equal(t, f.failsToConnect(), false)
	})
}
