package main

import (
	"context"
	"net"
	"path/filepath"
	"testing"
	"time"

	"github.com/rs/zerolog"
)

// scriptedPanel answers each question about its health from a channel.
type scriptedPanel struct {
	ready chan struct{}
	hung  chan bool
}

func (p scriptedPanel) Name() string           { return "sign" }
func (p scriptedPanel) Ready() <-chan struct{} { return p.ready }
func (p scriptedPanel) Hung() bool             { return <-p.hung }

// listenAsSystemd returns a function that expects the next notification.
func listenAsSystemd(t *testing.T) (expect func(string)) {
	path := filepath.Join(t.TempDir(), "s")
	socket, err := net.ListenPacket("unixgram", path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	t.Setenv("NOTIFY_SOCKET", path)
	t.Setenv("WATCHDOG_USEC", "3000")
	t.Setenv("WATCHDOG_PID", "")
	return func(want string) {
		t.Helper()
		if err := socket.SetReadDeadline(time.Now().Add(30 * time.Second)); err != nil {
			t.Fatal(err)
		}
		got := make([]byte, 64)
		if n, _, err := socket.ReadFrom(got); err != nil || string(got[:n]) != want {
			t.Fatalf("got %q, %v; want %s", got[:n], err, want)
		}
	}
}

func TestWatchdogIsFedOnlyWhileNoPanelIsHung(t *testing.T) {
	expect := listenAsSystemd(t)
	p := scriptedPanel{make(chan struct{}), make(chan bool)}
	close(p.ready)
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		notifySystemd(ctx, []scriptedPanel{p}, zerolog.Nop())
	}()
	expect("READY=1")
	for _, hung := range []bool{false, true, true, false, true} {
		p.hung <- hung
	}
	cancel()
	for stopped := false; !stopped; {
		select {
		case p.hung <- true:
		case <-done:
			stopped = true
		}
	}
	expect("WATCHDOG=1")
	expect("WATCHDOG=1")
	expect("STOPPING=1")
}

func TestNotReadyBeforeThePanels(t *testing.T) {
	expect := listenAsSystemd(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	notifySystemd(ctx, []scriptedPanel{{}}, zerolog.Nop())
	expect("STOPPING=1")
}
