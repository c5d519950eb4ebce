package store_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"ledagent/internal/store"
)

func read(t *testing.T, dir, panel string) (value int) {
	t.Helper()
	if _, err := store.Open(dir, "pi", zerolog.Nop()).Panel(panel, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestAPanelThatIsNotConfiguredKeepsItsState(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	for value, panel := range []string{"gone", "old", "new"} {
		s := store.Open(dir, "pi", zerolog.Nop())
		s.SetPanel(panel, value)
		s.Flush()
	}
	if old, current := read(t, dir, "old"), read(t, dir, "new"); old != 1 || current != 2 {
		t.Errorf("read %d and %d", old, current)
	}
}

func TestWritesThatCanWaitComeOnceAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := store.Open(dir, "pi", zerolog.Nop())
		for second := 1; second <= 150; second++ {
			s.SetPanel("sign", second)
			time.Sleep(time.Second)
			synctest.Wait()
			if got := read(t, dir, "sign"); got != second/60*60 {
				t.Fatalf("after %d s the disk has %d", second, got)
			}
		}
	})
}

func TestAFileThatCannotBeReadIsSetAside(t *testing.T) {
	for _, content := range []string{"", `{"version":1,"pan`, `{"version":2,"panels":{}}`, "[]"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "pi.json"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		var log strings.Builder
		s := store.Open(dir, "pi", zerolog.New(&log))
		s.SetPanel("sign", 7)
		s.Flush()
		aside, _ := filepath.Glob(filepath.Join(dir, "pi.json.damaged-*"))
		if len(aside) != 1 || !strings.Contains(log.String(), aside[0]) {
			t.Fatalf("%q: set aside as %v, with the log %s", content, aside, &log)
		}
		if kept, _ := os.ReadFile(aside[0]); string(kept) != content || read(t, dir, "sign") != 7 {
			t.Errorf("%q became %q", content, kept)
		}
	}
}

func TestAFolderThatCannotBeWrittenWarnsOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "state")
	var log strings.Builder
	s := store.Open(dir, "pi", zerolog.New(&log))
	if err := os.WriteFile(dir, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for value := range 3 {
		s.SetPanel("sign", value)
		s.Flush()
	}
	if n := strings.Count(log.String(), "cannot save state"); n != 1 {
		t.Errorf("%d warnings: %s", n, &log)
	}
	if err := os.Remove(dir); err != nil {
		t.Fatal(err)
	}
	if s.Flush(); read(t, dir, "sign") != 2 {
		t.Error("the state was not written once it could be")
	}
}

func TestSavedIDOutlastsTheHostName(t *testing.T) {
	dir := t.TempDir()
	for _, host := range []string{"first", "second"} {
		if id, err := store.SavedID(dir, host); id != "first" || err != nil {
			t.Errorf("on host %s: %q, %v", host, id, err)
		}
	}
}
