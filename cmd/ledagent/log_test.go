package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"ledagent/internal/settings"
)

func TestTheJournalGetsReadableLinesWithPriorities(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var stat syscall.Stat_t
	// The journal is told by file descriptor 2, and written to through os.Stderr.
	defer func(stderr *os.File) { os.Stderr = stderr }(os.Stderr)
	os.Stderr = file
	if err := syscall.Fstat(syscall.Stderr, &stat); err != nil {
		t.Fatal(err)
	}
	stderr := fmt.Sprintf("%d:%d", stat.Dev, stat.Ino)

	const readable = "<7>a\n<6>b panel=sign\n<4>c\n<4>d\n<3>e\n"
	seen := 0
	for _, c := range []struct{ format, stream, want string }{
		{"", stderr, readable + "<4>warning: f\n<4>g\n"},
		{"journal", "", readable + "warning: f\ng\n"},
		{"json", stderr, `{"level":"debug"`},
		{"", "1:1", `{"level":"debug"`},
	} {
		t.Setenv("JOURNAL_STREAM", c.stream)
		log := newLogger(settings.Agent{LogFormat: c.format})
		log.Debug().Msg("a")
		log.Info().Str("panel", "sign").Msg("b")
		log.Warn().Msg("c\nd")
		log.Error().Msg("e")
		printWarnings([]string{"f\ng"})
		all, err := os.ReadFile(file.Name())
		if got := string(all[seen:]); err != nil || !strings.HasPrefix(got, c.want) {
			t.Errorf("%q with %q: got %q, %v; want %q", c.format, c.stream, got, err, c.want)
		}
		seen = len(all)
	}
}
