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

func newLogger(s settings.Agent) zerolog.Logger {
	terminal := isatty.IsTerminal(os.Stderr.Fd())
	log := zerolog.New(os.Stderr)
	switch {
	case s.LogFormat == "journal" || s.LogFormat == "" && stderrIsJournal():
		log = zerolog.New(journalWriter{os.Stderr})
	case s.LogFormat == "console" || s.LogFormat == "" && terminal:
		log = zerolog.New(zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !terminal, TimeFormat: time.TimeOnly, TimeLocation: timezone.Local()})
	}
	return log.Level(s.LogLevel).With().Timestamp().Logger()
}

// stderrIsJournal also goes by the socket, since systemd-cat may set no JOURNAL_STREAM.
func stderrIsJournal() bool {
	if is, err := journal.StderrIsJournalStream(); is && err == nil {
		return true
	}
	peer, _ := syscall.Getpeername(syscall.Stderr) // it is nil for anything but a socket
	socket, ok := peer.(*syscall.SockaddrUnix)
	return ok && socket.Name == "/run/systemd/journal/stdout"
}

// complain prints what comes before the log is set up, or after it.
func complain(level zerolog.Level, text string) {
	lines := []byte(text + "\n")
	if stderrIsJournal() {
		lines = withPriority(level, lines)
	}
	fmt.Fprintf(os.Stderr, "%s", lines)
}

func printWarnings(warnings []string) {
	for _, w := range warnings {
		complain(zerolog.WarnLevel, "warning: "+w)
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

// withPriority marks every line, since the journal makes an entry of each.
func withPriority(level zerolog.Level, text []byte) (marked []byte) {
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
	for line := range bytes.Lines(text) {
		marked = fmt.Appendf(marked, "<%d>%s", priority, line)
	}
	return marked
}
