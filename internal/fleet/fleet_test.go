package fleet_test

import (
	"context"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/fleet"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/client"
	"ledagent/internal/mqtt/mqtttest"
	"ledagent/internal/settings"
	"ledagent/topics"
)

// site is a broker, and a client of it.
type site struct {
	fleet.Client
	t    *testing.T
	conn *client.Conn
}

func newSite(t *testing.T) *site {
	t.Helper()
	s := &site{t: t, Client: fleet.Client{Broker: settings.Broker{URLs: []*url.URL{mqtttest.Broker(t)}}, TopicPrefix: "site/leds"}}
	s.conn = s.connect("test", func(client.Message) {})
	return s
}

func (s *site) connect(id string, receive func(client.Message), filters ...string) *client.Conn {
	s.t.Helper()
	conn, err := client.Dial(s.t.Context(), client.Options{Broker: s.Broker, ClientID: id, Receive: receive})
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
		must(s.t, s.conn.Publish(client.Message{Topic: topic, Payload: []byte(payload), Retained: true}))
	}
	must(s.t, s.conn.Flush(s.t.Context()))
	s.catchUp()
}

func (s *site) catchUp() { mqtttest.CatchUp(s.t, s.conn.URL) }

// startAgent runs a real agent with emulated 16×12 panels, each given as
// name:groups, and returns once the broker has all that it retains.
func (s *site) startAgent(id string, panels ...string) (stop func()) {
	s.t.Helper()
	raw := settings.Raw{ID: id, Broker: s.Broker.URLs[0].String(), TopicPrefix: s.TopicPrefix, DiscoveryPrefix: "ha", StateDir: "off"}
	for _, p := range panels {
		name, groups, _ := strings.Cut(p, ":")
		raw.Panels = append(raw.Panels, settings.RawPanel{Name: name, Chip: "is31fl3733", Bus: "sim", Groups: groups, PreviewInterval: "0"})
	}
	checked, _, err := raw.Check()
	must(s.t, err)
	a, err := agent.New(agent.Config{Settings: checked, Buses: buses.NewHost(nil), Version: "1.2.3", Log: zerolog.Nop()})
	must(s.t, err)

	missing := map[string]bool{topics.Agent(s.TopicPrefix, id).Status(topics.StatusAvailability): true}
	for _, p := range raw.Panels {
		for _, status := range topics.RetainedStatuses() {
			missing[topics.Panel(s.TopicPrefix, id, p.Name).Status(status)] = true
		}
	}
	online := make(chan struct{})
	seen := sync.OnceFunc(func() { close(online) })
	s.connect("awaiting-"+id, func(m client.Message) {
		delete(missing, m.Topic)
		if len(missing) == 0 {
			seen()
		}
	}, topics.Agent(s.TopicPrefix, id).Status("#"))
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
const patience = time.Minute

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
