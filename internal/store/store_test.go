package store_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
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
		s.Close()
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
		s.Close()
		aside, _ := filepath.Glob(filepath.Join(dir, "pi.json.damaged-*"))
		if len(aside) != 1 || !strings.Contains(log.String(), aside[0]) {
			t.Fatalf("%q: set aside as %v, with the log %s", content, aside, &log)
		}
		if kept, _ := os.ReadFile(aside[0]); string(kept) != content || read(t, dir, "sign") != 7 {
			t.Errorf("%q became %q", content, kept)
		}
	}
}

func TestAFolderThatCannotBeWrittenWarnsOnceAndIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := filepath.Join(t.TempDir(), "state")
		var log strings.Builder
		s := store.Open(dir, "pi", zerolog.New(&log))
		if err := os.WriteFile(dir, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		for value := range 3 {
			s.SetPanel("sign", value)
			time.Sleep(time.Minute)
		}
		synctest.Wait()
		if err := os.Remove(dir); err != nil {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Second)
		if read(t, dir, "sign") != 2 {
			t.Error("the state was not written once it could be")
		}
		s.Close()
		if n := strings.Count(log.String(), "cannot save state"); n != 1 {
			t.Errorf("%d warnings: %s", n, &log)
		}
	})
}

func TestAFolderThatCannotBeWrittenIsReportedThoughNothingChanged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := store.Open(dir, "pi", zerolog.Nop())
		s.SetPanel("sign", 7)
		s.Close()
		// A folder in the place of the temporary file stops even root from writing.
		obstacle := filepath.Join(dir, "pi.json.new")
		if err := os.Mkdir(obstacle, 0o700); err != nil {
			t.Fatal(err)
		}

		s = store.Open(dir, "pi", zerolog.Nop())
		defer s.Close()
		s.SetPanel("sign", 7)
		time.Sleep(2 * time.Second)
		if err := s.Err(); err == nil || !strings.Contains(err.Error(), dir) {
			t.Errorf("the error is %v", err)
		}
		if err := os.Remove(obstacle); err != nil {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Second)
		if err := s.Err(); err != nil {
			t.Errorf("after the repair the error is %v", err)
		}
	})
}

func TestManyStreamsShareOneWriteAMinute(t *testing.T) {
	for _, period := range []time.Duration{300 * time.Millisecond, 2 * time.Second, 7 * time.Second, 70 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			dir := t.TempDir()
			s := store.Open(dir, "pi", zerolog.Nop())
			defer s.Close()
			var last []byte
			writesIn := func(d time.Duration) (writes int) {
				for i, end := 0, time.Now().Add(d); time.Now().Before(end); i++ {
					s.SetPanel(fmt.Sprint(i%8), time.Now())
					time.Sleep(period / 8)
					synctest.Wait()
					if data, _ := os.ReadFile(filepath.Join(dir, "pi.json")); !bytes.Equal(data, last) {
						writes, last = writes+1, data
					}
				}
				return writes
			}
			writesIn(40 * period)
			if writes := writesIn(5 * time.Minute); writes < 4 || writes > 5 {
				t.Errorf("with a change every %v, %d writes in five minutes", period, writes)
			}
		})
	}
}

func TestOneDamagedPanelCostsTheOthersNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "pi.json"), []byte(`{"version":1,"panels":{"bad":"x","good":7}}`), 0o600); err != nil {
			t.Fatal(err)
		}
		store.Open(dir, "pi", zerolog.Nop()).SetAside("bad", errors.New("no number"))
		synctest.Wait()
		aside, _ := filepath.Glob(filepath.Join(dir, "pi.json.damaged-*"))
		if kept, _ := os.ReadFile(aside[0]); read(t, dir, "good") != 7 || read(t, dir, "bad") != 0 || !bytes.Contains(kept, []byte(`"x"`)) {
			t.Errorf("%s was set aside", kept)
		}
	})
}

type animation struct {
	Data []byte
	File string
}

func (a *animation) Payloads() []store.Payload {
	return []store.Payload{{Data: &a.Data, File: &a.File}}
}

func TestALargePayloadIsKeptOnce(t *testing.T) {
	dir, large := t.TempDir(), bytes.Repeat([]byte("GIF"), 1<<20)
	onDisk := func() (size int64) {
		_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
			size += info.Size()
			return err
		})
		return size >> 20
	}
	s := store.Open(dir, "pi", zerolog.Nop())
	s.SetPanel("a", &animation{Data: large})
	s.SetPanel("b", &animation{Data: large})
	s.Close()

	s = store.Open(dir, "pi", zerolog.Nop())
	s.SetPanel("a", &animation{})
	s.Close()
	var b animation
	if _, err := s.Panel("b", &b); err != nil || !bytes.Equal(b.Data, large) || onDisk() != 3 {
		t.Errorf("%d bytes are back (%v), from %d MiB", len(b.Data), err, onDisk())
	}
	s.SetPanel("b", &animation{})
	s.Close()
	if onDisk() != 0 {
		t.Errorf("%d MiB are left", onDisk())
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

func TestAFolderThatIsUnusableFromTheStartIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := filepath.Join(t.TempDir(), "state")
		if err := os.WriteFile(dir, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		s := store.Open(dir, "pi", zerolog.Nop())
		defer s.Close()
		s.SetPanel("sign", 7)
		write := s.Save()
		<-write.Done
		if write.Err == nil {
			t.Error("a write into a file passed for good")
		}
		if err := os.Remove(dir); err != nil {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Second)
		synctest.Wait()
		if got := read(t, dir, "sign"); got != 7 {
			t.Errorf("the disk has %d", got)
		}
	})
}
