package scene_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"ledagent/hw"
	"ledagent/internal/command"
	"ledagent/internal/panel/display"
	"ledagent/internal/panel/scene"
	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// noEngine is the Engine of chips that cannot breathe.
type noEngine struct{ scene.Engine }

func (noEngine) Spec() hw.Spec           { return hw.Spec{} }
func (noEngine) ChipsSynchronized() bool { return true }
func (noEngine) Generation() uint        { return 1 }
func (noEngine) TakeFinished() uint8     { return 0 }

var (
	epoch  = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	format = picture.Format{Width: 16, Height: 12}
)

// stage is a scene that is rendered only when it asks to be, as on a panel.
type stage struct {
	*scene.Scene
	t       *testing.T
	tick    *schedule.Tick
	picture *display.Picture
}

func newStage(t *testing.T) *stage {
	s := &stage{t: t, Scene: scene.New(scene.Panel{Name: "sign", ColorOrder: topics.Mono, Engine: noEngine{}})}
	s.Reshape(format)
	s.render(epoch)
	return s
}

func (s *stage) render(now time.Time) {
	s.tick = schedule.At(now)
	s.picture = s.Render(s.tick)
}

// wait lets time pass, and renders at every step that the scene books meanwhile.
func (s *stage) wait(seconds float64) {
	end := s.tick.Now.Add(time.Duration(seconds * float64(time.Second)))
	for !s.tick.Next.After(end) {
		s.render(s.tick.Next)
	}
	s.tick.Now = end
}

func revive(source command.Source, now time.Time) (*command.Command, error) {
	c, err := command.Panel{Format: format}.Parse(source, now)
	if err == nil {
		err = c.Load()
	}
	return &c, err
}

// sourceOf reads a line such as "text Hello" or "page/power 3 kW".
func sourceOf(line string) command.Source {
	topic, payload, _ := strings.Cut(line, " ")
	name, page, _ := strings.Cut(topic, "/")
	return command.Source{Name: topics.Command(name), Page: page, Payload: []byte(payload)}
}

// parse returns the command of a line that must be valid.
func (s *stage) parse(line string) *command.Command {
	s.t.Helper()
	c, err := revive(sourceOf(line), s.tick.Now)
	if err != nil {
		s.t.Fatalf("%.60s: %v", line, err)
	}
	return c
}

// try carries out a line, and renders.
func (s *stage) try(line string) error {
	c, err := revive(sourceOf(line), s.tick.Now)
	if err == nil {
		_, err = s.Apply(s.tick, c)
	}
	s.render(s.tick.Now)
	return err
}

// do carries out lines that must succeed.
func (s *stage) do(lines ...string) *stage {
	s.t.Helper()
	for _, line := range lines {
		if err := s.try(line); err != nil {
			s.t.Fatalf("%.60s: %v", line, err)
		}
	}
	return s
}

func (s *stage) refuses(line, cause string) {
	s.t.Helper()
	if err := s.try(line); err == nil || !strings.Contains(err.Error(), cause) {
		s.t.Errorf("%.60s: %v, want %q", line, err, cause)
	}
}

// restart replaces the scene by one that is restored from its JSON, as in the state file.
func (s *stage) restart() {
	s.t.Helper()
	var saved scene.Saved
	data, err := json.Marshal(s.Save(s.tick))
	if err != nil || json.Unmarshal(data, &saved) != nil || saved.Check() != nil {
		s.t.Fatalf("%s: %v", data, err)
	}
	s.Scene = newStage(s.t).Scene
	if err := s.Restore(s.tick, saved, revive); err != nil {
		s.t.Fatal(err)
	}
	s.render(s.tick.Now)
}

// sees describes the picture: "dark", "lit", a letter from A to F, or else "other".
func (s *stage) sees() string {
	switch levels := s.picture.Levels; {
	case slices.Max(levels) == 0:
		return "dark"
	case slices.Min(levels) == picture.Full:
		return "lit"
	}
	for _, letter := range "ABCDEF" {
		if slices.Equal(s.picture.Levels, newStage(s.t).do("text "+string(letter)).picture.Levels) {
			return string(letter)
		}
	}
	return "other"
}

// watch lets some seconds pass. For each it returns one letter: the first of what
// [stage.sees] says in the middle of that second.
func (s *stage) watch(seconds int) (seen string) {
	for range seconds {
		s.wait(0.5)
		seen += s.sees()[:1]
		s.wait(0.5)
	}
	return seen
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}
