package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/coreos/go-systemd/v22/journal"
	"github.com/mattn/go-isatty"
	"github.com/rs/zerolog"

	"ledagent/internal/settings"
	"ledagent/internal/sys/timezone"
)

// newLogger returns the agent's log. Unless LOG_FORMAT says otherwise, its
// format suits where the standard error goes.
func newLogger(s settings.Agent) zerolog.Logger {
	terminal := isatty.IsTerminal(os.Stderr.Fd())
	automatic := s.LogFormat == ""
	var out io.Writer
	switch {
	case s.LogFormat == "journal", automatic && stderrIsJournal():
		out = journalWriter{os.Stderr}
	case s.LogFormat == "console", automatic && terminal:
		out = zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !terminal, TimeFormat: time.TimeOnly, TimeLocation: timezone.Local()}
	default:
		out = os.Stderr // zerolog's own format is JSON
	}
	return zerolog.New(out).Level(s.LogLevel).With().Timestamp().Logger()
}

// stderrIsJournal reports whether the standard error goes to systemd's journal.
// It also looks at the socket, since systemd-cat may not set JOURNAL_STREAM.
func stderrIsJournal() bool {
	if is, err := journal.StderrIsJournalStream(); is && err == nil {
		return true
	}
	peer, _ := syscall.Getpeername(syscall.Stderr) // it is nil for anything but a socket
	socket, ok := peer.(*syscall.SockaddrUnix)
	return ok && socket.Name == "/run/systemd/journal/stdout"
}

// printToStderr prints a message that does not go through the agent's log. In
// the journal it still gets its priority.
func printToStderr(level zerolog.Level, text string) {
	lines := []byte(text + "\n")
	if stderrIsJournal() {
		lines = withPriority(level, lines)
	}
	fmt.Fprintf(os.Stderr, "%s", lines)
}

func printWarnings(warnings []string) {
	for _, w := range warnings {
		printToStderr(zerolog.WarnLevel, "warning: "+w)
	}
}

// journalWriter writes readable lines for systemd's journal, which adds the time.
type journalWriter struct{ out io.Writer }

func (w journalWriter) Write(event []byte) (int, error) { return w.WriteLevel(zerolog.NoLevel, event) }

func (w journalWriter) WriteLevel(level zerolog.Level, event []byte) (int, error) {
	var text bytes.Buffer
	console := zerolog.ConsoleWriter{Out: &text, NoColor: true, PartsOrder: []string{zerolog.MessageFieldName}}
	if _, err := console.Write(event); err != nil {
		return 0, err
	}
	_, err := w.out.Write(withPriority(level, text.Bytes()))
	return len(event), err
}

// withPriority puts the journal's priority, such as <4>, before every line,
// since the journal makes an entry of each line.
func withPriority(level zerolog.Level, text []byte) []byte {
	priority := journal.PriInfo
	switch level {
	case zerolog.TraceLevel, zerolog.DebugLevel:
		priority = journal.PriDebug
	case zerolog.WarnLevel:
		priority = journal.PriWarning
	case zerolog.ErrorLevel:
		priority = journal.PriErr
	case zerolog.FatalLevel, zerolog.PanicLevel:
		priority = journal.PriCrit
	}
	var marked []byte
	for line := range bytes.Lines(text) {
		marked = fmt.Appendf(marked, "<%d>%s", priority, line)
	}
	return marked
}
