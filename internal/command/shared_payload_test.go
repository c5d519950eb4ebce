package command

import (
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// allocatedBy returns the bytes that f allocates.
func allocatedBy(f func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

// The race detector also checks here that rendering does not write to a shared action.
func TestASharedPayloadGivesEachPanelWhatItsOwnWould(t *testing.T) {
	image := b64(blinker())
	formats := []picture.Format{panel, {Width: 5, Height: 5, Color: true}}
	for name, payload := range map[topics.Command]string{
		topics.Frame:  `{"image":"` + image + `"}`,
		topics.Text:   `{"text":"21° 🦩","image":"` + image + `","progress":3}`,
		topics.Notify: `{"icon":"bell","countdown":1700000090}`,
		topics.Page:   `{"ops":[{"image":"` + image + `"},{"text":"a"},{"chart":[1,2]}]}`,
	} {
		source := Source{Name: name, Page: "p", Payload: []byte(payload)}
		shared := NewSharedPayload(source.Payload)
		var panels sync.WaitGroup
		for _, f := range slices.Repeat(formats, 3) {
			want := load(t, name, payload, f)
			panels.Go(func() {
				got, err := shared.Parse(Panel{Format: f}, source, now)
				if err == nil {
					err = got.Load()
				}
				if err != nil || !slices.Equal(render(contentOf(got), f), render(contentOf(want), f)) || !slices.Equal(got.Warnings, want.Warnings) {
					t.Errorf("%s on %v differs: %v, %q", name, f, err, got.Warnings)
				}
			})
		}
		panels.Wait()
	}
}

func contentOf(cmd Command) picture.Content {
	switch action := cmd.Action.(type) {
	case *Page:
		return action.Content
	case *Notify:
		return action.Notice
	default:
		return action.(*Show).Content
	}
}

func TestASharedPayloadIsReadOnce(t *testing.T) {
	source := Source{Name: topics.Frame, Payload: []byte(`{"id":7,"data":` + list("1", 1<<20) + `}`)}
	shared := NewSharedPayload(source.Payload)
	refuse := func() {
		cmd, err := shared.Parse(Panel{Format: panel}, source, now)
		if err == nil || !strings.Contains(err.Error(), "1048576 bytes are no raw 16×12 frame") || cmd.ID != "7" {
			t.Errorf("got the id %q and %v", cmd.ID, err)
		}
	}
	first, second := allocatedBy(refuse), allocatedBy(refuse)
	if second > first/100 {
		t.Errorf("the first panel allocates %d bytes, and the second %d", first, second)
	}
}

func TestALongListIsRefusedWithoutBeingBuilt(t *testing.T) {
	const n = 1 << 20
	for _, payload := range []string{list("0", n), list("63488", n), list(`"a"`, n), list(list("0", 1024), 1024), `{"pixels":` + list("0.5", n) + `}`} {
		source := Source{Name: topics.Frame, Payload: []byte(payload)}
		var err error
		allocated := allocatedBy(func() { _, err = Panel{Format: panel}.Parse(source, now) })
		if err == nil || !strings.Contains(err.Error(), "expected 192 levels") || allocated > len(payload) {
			t.Errorf("%.20s: allocated %d bytes for %v", payload, allocated, err)
		}
	}
}

func liveHeap() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// A command may wait long for its image to be decoded, and decoding needs the memory.
func TestACommandDoesNotKeepItsParsedJSON(t *testing.T) {
	const fileSize = 3 << 20
	file := redImage("png", 2, 2) + strings.Repeat("\x00", fileSize)
	image := `\n` + b64(file) // The escape makes the parser copy the string.
	parsers := map[string]func(Source) (Command, error){
		"alone": func(s Source) (Command, error) { return Panel{Format: panel}.Parse(s, now) },
		"shared": func(s Source) (Command, error) {
			return NewSharedPayload(s.Payload).Parse(Panel{Format: panel}, s, now)
		},
	}
	for name, payload := range map[topics.Command]string{
		topics.Frame: `{"image":"` + image + `"}`,
		topics.Text:  `{"text":"a","image":"` + image + `"}`,
		topics.Draw:  `[{"image":"` + image + `"}]`,
	} {
		source := Source{Name: name, Payload: []byte(payload)}
		for way, parse := range parsers {
			before := liveHeap()
			cmd, err := parse(source)
			if err != nil {
				t.Fatal(err)
			}
			if kept := liveHeap() - before; kept > fileSize*3/2 {
				t.Errorf("%s, %s: the command keeps %d bytes for a file of %d", name, way, kept, fileSize)
			}
			runtime.KeepAlive(cmd)
		}
	}
}
