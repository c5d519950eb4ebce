package web_test

import (
	"bufio"
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/mqtt/embedded"
	"ledagent/internal/settings"
	"ledagent/internal/web"
	"ledagent/internal/web/remote"
)

// timeout bounds every wait for the agent or the broker.
const timeout = 20 * time.Second

// newAgent returns an agent, not yet running, with the emulated panels sign (16×12) and strip (24×4).
func newAgent(t *testing.T, brokerURL string) (*agent.Agent, settings.Agent) {
	t.Helper()
	s, _, err := settings.Raw{ID: "hall", Broker: brokerURL, Panels: []settings.RawPanel{
		{Name: "sign", Chip: "is31fl3733", Bus: settings.SimBus, Gamma: "1", AmbientTopic: "hall/air"},
		{Name: "strip", Chip: "is31fl3749", Bus: settings.SimBus},
	}}.Check()
	if err != nil {
		t.Fatal(err)
	}
	s.StateDir = t.TempDir()
	a, err := agent.New(agent.Config{Settings: s, Buses: buses.NewHost(nil), Version: "1.2.3", Log: zerolog.Nop()})
	if err != nil {
		t.Fatal(err)
	}
	return a, s
}

// site is the demo's site of a running agent, with a broker of its own.
type site struct {
	*testing.T
	server     *httptest.Server
	stopBroker func()
}

func startDemo(t *testing.T) site {
	t.Helper()
	b, err := embedded.Start(0)
	if err != nil {
		t.Fatal(err)
	}
	stopBroker := sync.OnceFunc(func() { _ = b.Close() })
	t.Cleanup(stopBroker)
	a, s := newAgent(t, b.URL.String())
	demo := &web.Demo{BrokerHost: "127.0.0.1", BrokerPort: "1884", Remote: remote.New(s)}
	var running sync.WaitGroup
	running.Go(func() { a.Run(t.Context()) })
	running.Go(func() { demo.Remote.Run(t.Context()) })
	t.Cleanup(running.Wait)

	server := httptest.NewServer(web.Handler(web.Config{Agent: a, Version: "1.2.3", TopicPrefix: "ledagent", Demo: demo}))
	t.Cleanup(server.Close)
	started := site{t, server, stopBroker}
	// Once the air temperature has arrived, both the remote client and the agent are connected.
	started.await("/metrics", `ledagent_panel_ambient_temperature_celsius{panel="sign"} 25`, "ledagent_broker_connected 1")
	return started
}

func (s site) request(method, path, body string) (status int, text string) {
	s.Helper()
	r := httptest.NewRequest(method, s.server.URL+path, strings.NewReader(body))
	w := httptest.NewRecorder()
	s.server.Config.Handler.ServeHTTP(w, r)
	return w.Code, strings.TrimSpace(w.Body.String())
}

func (s site) post(path, body string) {
	s.Helper()
	if status, text := s.request(http.MethodPost, "/api/panels/"+path, body); status/100 != 2 {
		s.Fatalf("POST %s: %d %s", path, status, text)
	}
}

// await waits until a route's body has all of these lines.
func (s site) await(path string, lines ...string) {
	s.Helper()
	deadline := time.Now().Add(timeout)
	for _, line := range lines {
		for {
			_, text := s.request(http.MethodGet, path, "")
			if strings.Contains("\n"+text+"\n", "\n"+line+"\n") {
				break
			}
			if time.Now().After(deadline) {
				s.Fatalf("%s lacks %s:\n%s", path, line, text)
			}
			time.Sleep(20 * time.Millisecond)
		}
	}
}

// stream is an open event stream.
type stream struct {
	*testing.T
	lines *bufio.Scanner
}

func (s site) watch() stream {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), timeout)
	s.Cleanup(cancel)
	r, _ := http.NewRequestWithContext(ctx, http.MethodGet, s.server.URL+"/api/events", nil)
	response, err := s.server.Client().Do(r)
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		s.Fatal(response.Status)
	}
	return stream{s.T, bufio.NewScanner(response.Body)}
}

// expect skips to an event whose data starts with prefix.
func (s stream) expect(event, prefix string) {
	s.Helper()
	for s.lines.Scan() {
		if s.lines.Text() != "event: "+event {
			continue
		}
		s.lines.Scan() // An event's data is on the line after its name.
		if strings.HasPrefix(s.lines.Text(), "data: "+prefix) {
			return
		}
	}
	s.Fatalf("no event %s with %s: %v", event, prefix, s.lines.Err())
}
