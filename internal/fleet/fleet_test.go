package fleet_test

import (
	"context"
	"crypto/rand"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/board"
	"ledagent/internal/broker"
	"ledagent/internal/fleet"
	"ledagent/internal/link"
	"ledagent/internal/settings"
)

// marker is a topic for the tests' own use.
const marker = "marker"

// site is a broker, and a client of it.
type site struct {
	fleet.Client
	t    *testing.T
	conn *link.Conn
}

func newSite(t *testing.T) *site {
	t.Helper()
	b, err := broker.Start(0)
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	s := &site{t: t, Client: fleet.Client{Broker: settings.Broker{URLs: []*url.URL{b.URL}}, TopicPrefix: "site/leds"}}
	s.conn = s.connect("test", func(link.Message) {})
	return s
}

func (s *site) connect(id string, receive func(link.Message), filters ...string) *link.Conn {
	s.t.Helper()
	conn, err := link.Dial(s.t.Context(), link.Options{Broker: s.Broker, ClientID: id, Receive: receive})
	must(s.t, err)
	s.t.Cleanup(conn.Close)
	if len(filters) > 0 {
		must(s.t, conn.Subscribe(s.t.Context(), filters...))
	}
	return conn
}

// retain publishes payloads by topic. One that starts with ~ is under the prefix.
func (s *site) retain(payloads map[string]string) {
	s.t.Helper()
	for topic, payload := range payloads {
		topic = strings.Replace(topic, "~", s.TopicPrefix, 1)
		must(s.t, s.conn.Publish(link.Message{Topic: topic, Payload: []byte(payload), Retained: true}))
	}
	s.catchUp()
}

// catchUp waits for NATS to replay what it has acknowledged, which it does in order but late.
func (s *site) catchUp() {
	s.t.Helper()
	mark := rand.Text()
	must(s.t, s.conn.Publish(link.Message{Topic: marker, Payload: []byte(mark), Retained: true}))
	var replayed atomic.Bool
	conn := s.connect(mark, func(m link.Message) {
		if m.Retained && string(m.Payload) == mark {
			replayed.Store(true)
		}
	})
	ctx, cancel := context.WithTimeout(s.t.Context(), patience)
	defer cancel()
	for !replayed.Load() {
		must(s.t, conn.Subscribe(ctx, marker))
		time.Sleep(10 * time.Millisecond)
	}
}

// startAgent runs a real agent with emulated 16×12 panels, each given as
// name:groups, and returns once it is online.
func (s *site) startAgent(id string, panels ...string) (stop func()) {
	s.t.Helper()
	raw := settings.Raw{ID: id, Broker: s.Broker.URLs[0].String(), TopicPrefix: s.TopicPrefix, DiscoveryPrefix: "ha", StateDir: "off"}
	for _, p := range panels {
		name, groups, _ := strings.Cut(p, ":")
		raw.Panels = append(raw.Panels, settings.RawPanel{Name: name, Chip: "is31fl3733", Bus: "sim", Groups: groups})
	}
	checked, _, err := raw.Check()
	must(s.t, err)
	a, err := agent.New(agent.Config{Settings: checked, Buses: board.NewBuses(nil), Version: "1.2.3", Log: zerolog.Nop()})
	must(s.t, err)

	online := make(chan struct{})
	seen := sync.OnceFunc(func() { close(online) })
	s.connect("awaiting-"+id, func(link.Message) { seen() }, s.TopicPrefix+"/"+id+"/availability")
	ctx, cancel := context.WithCancel(s.t.Context())
	var running sync.WaitGroup
	running.Go(func() { a.Run(ctx) })
	s.t.Cleanup(running.Wait)
	receive(s.t, online)
	s.catchUp()
	return func() {
		cancel()
		running.Wait()
		s.catchUp()
	}
}

// patience bounds a wait for something that should come at once.
const patience = 30 * time.Second

func receive[T any](t *testing.T, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(patience):
		t.Fatal("nothing came")
	}
	return v
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func failsWith(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}
