package web_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/panel"
	"ledagent/internal/web"
)

// fakeAgent has panels that run with no broker, and says that it is connected.
type fakeAgent []*panel.Panel

func (fakeAgent) ID() string               { return "hall" }
func (fakeAgent) Connected() bool          { return true }
func (fakeAgent) StateError() error        { return nil }
func (f fakeAgent) Panels() []*panel.Panel { return f }

// startReadOnly returns the handler of a real agent, for use in a synctest bubble.
// Only the panel sign runs, so the panel strip comes to look hung.
func startReadOnly(t *testing.T) http.Handler {
	t.Helper()
	a, _ := newAgent(t, "embedded")
	sign := a.Panels()[0]
	done := make(chan struct{})
	go func() {
		defer close(done)
		sign.Run(t.Context())
	}()
	t.Cleanup(func() { <-done })
	time.Sleep(5 * time.Second)
	return web.Handler(web.Config{Agent: fakeAgent(a.Panels()), Version: "1.2.3", TopicPrefix: "home/leds"})
}

func serve(h http.Handler, method, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, path, nil))
	return w
}

func TestRoutesOfARealAgent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := startReadOnly(t)
		for _, tt := range []struct {
			method, path string
			status       int
			contentType  string
		}{
			{"GET", "/", 200, "text/html"},
			{"GET", "/assets/main.js", 200, "text/javascript"},
			{"GET", "/assets/page.css", 200, "text/css"},
			{"GET", "/api/panels", 200, "application/json"},
			{"HEAD", "/api/events", 200, "text/event-stream"},
			{"GET", "/api/blueprints", 200, "application/json"},
			{"GET", "/blueprints/notify.yaml", 200, "text/yaml; charset=utf-8"},
			{"GET", "/blueprints/blueprints.go", 404, "text/plain"},
			{"GET", "/assets/", 404, "text/plain"},
			{"POST", "/api/panels/sign/fault", 404, "text/plain"},
			{"POST", "/api/panels/sign/commands/text", 404, "text/plain"},
		} {
			w := serve(h, tt.method, tt.path)
			if got := w.Header().Get("Content-Type"); w.Code != tt.status || !strings.HasPrefix(got, tt.contentType) {
				t.Errorf("%s %s: %d %s, want %d %s", tt.method, tt.path, w.Code, got, tt.status, tt.contentType)
			}
			if got := w.Header().Get("Content-Security-Policy"); !strings.Contains(got, "frame-ancestors 'none'") {
				t.Errorf("%s %s has the policy %q", tt.method, tt.path, got)
			}
		}
	})
}

func TestEveryBlueprintIsServedAsItIs(t *testing.T) {
	paths, err := filepath.Glob("../../deploy/homeassistant/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no blueprints found: %v", err)
	}
	h := web.Handler(web.Config{Agent: fakeAgent{}})
	refusal := serve(h, "GET", "/blueprints/notify").Body.String()
	for _, path := range paths {
		want, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		file := filepath.Base(path)
		if got := serve(h, "GET", "/blueprints/"+file).Body.String(); got != string(want) {
			t.Errorf("%s is served as %.80q", file, got)
		}
		if !strings.Contains(refusal, file) {
			t.Errorf("the answer to a wrong name does not offer %s: %s", file, refusal)
		}
	}
}

func TestNothingIsSentWhileNothingChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := startReadOnly(t)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		w := httptest.NewRecorder()
		h.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "/api/events", nil))

		got := regexp.MustCompile(`(?m)^event: .*`).FindAllString(w.Body.String(), -1)
		want := []string{"event: agent", "event: connected", "event: panel", "event: light", "event: panel", "event: light"}
		if !slices.Equal(got, want) {
			t.Errorf("a minute's events are %q, want %q", got, want)
		}
		if hello := `data: {"id":"hall","version":"1.2.3","topic":"home/leds/hall"}`; !strings.Contains(w.Body.String(), hello) {
			t.Errorf("no %s in %s", hello, w.Body)
		}
	})
}

func TestViewersAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := startReadOnly(t)
		ctx, leave := context.WithCancel(t.Context())
		for range 16 {
			go h.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, http.MethodGet, "/api/events", nil))
		}
		synctest.Wait()
		if w := serve(h, "HEAD", "/api/events"); w.Code != 503 || w.Body.String() != "16 pages are open already; close one\n" {
			t.Errorf("one viewer too many got %d %s", w.Code, w.Body)
		}
		leave()
		synctest.Wait()
		if w := serve(h, "HEAD", "/api/events"); w.Code != 200 {
			t.Errorf("after the others left, a viewer got %d %s", w.Code, w.Body)
		}
	})
}

func TestAHungPanelFailsTheHealthCheck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := startReadOnly(t)
		time.Sleep(time.Minute)
		w := serve(h, "GET", "/healthz")
		if want := `{"ok":false,"connected":true,"hung":["strip"],`; w.Code != 503 || !strings.HasPrefix(w.Body.String(), want) {
			t.Errorf("got %d %s, want 503 %s…", w.Code, w.Body, want)
		}
	})
}

func TestHealthFollowsTheBrokerButNotTheChips(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	s.await("/healthz", `{"ok":true,"connected":true,"hung":[],"unreachable":[]}`)

	s.post("sign/fault", `{"kind":"unplug"}`)
	s.await("/healthz", `{"ok":true,"connected":true,"hung":[],"unreachable":["sign"]}`)
	if status, _ := s.request("GET", "/healthz", ""); status != 200 {
		t.Errorf("with an unreachable panel the status is %d", status)
	}

	s.post("sign/fault", `{"kind":"plug"}`)
	s.stopBroker()
	s.await("/healthz", `{"ok":false,"connected":false,"hung":[],"unreachable":[]}`)
	if status, _ := s.request("GET", "/healthz", ""); status != 503 {
		t.Errorf("with no broker the status is %d", status)
	}
	if status, text := s.request("POST", "/api/panels/sign/commands/text", "hi"); status != 503 {
		t.Errorf("with no broker a command got %d %s", status, text)
	}
}

func TestAnEmptyPayloadRemovesAPage(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	s.post("sign/commands/page/power", "3 kW")
	s.await("/metrics", `ledagent_panel_pages{panel="sign"} 1`)
	s.post("sign/commands/page/power", "")
	s.await("/metrics", `ledagent_panel_pages{panel="sign"} 0`)
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	s.post("sign/commands/brightness", "255")
	s.post("sign/commands/text", "{broken")
	s.post("strip/commands/light", "OFF")
	s.post("sign/fault", `{"kind":"short","x":3,"y":1}`)
	s.post("sign/commands/scan", "now")
	s.await("/metrics",
		`ledagent_panel_info{chip="is31fl3733",color="mono",emulated="true",panel="sign"} 1`,
		`ledagent_panel_available{panel="sign"} 1`,
		`ledagent_panel_hung{panel="sign"} 0`,
		`ledagent_panel_on{panel="sign"} 1`,
		`ledagent_panel_on{panel="strip"} 0`,
		`ledagent_panel_brightness_ratio{panel="sign"} 1`,
		`ledagent_panel_current_amperes{panel="sign"} 0.6325`,
		`ledagent_panel_supply_watts{panel="sign"} 3.162`,
		`ledagent_panel_dissipation_watts{panel="sign"} 0.949`,
		`ledagent_panel_junction_temperature_celsius{panel="strip"} 25`,
		`ledagent_panel_broken_leds{fault="open",panel="sign"} 0`,
		`ledagent_panel_broken_leds{fault="short",panel="sign"} 1`,
		`ledagent_panel_commands_total{panel="sign"} 3`,
		`ledagent_panel_commands_refused_total{panel="sign"} 1`,
		`ledagent_panel_bus_errors_total{panel="sign"} 0`,
		"# TYPE ledagent_panel_frames_total counter",
		"# TYPE ledagent_build_info gauge",
		"# TYPE go_goroutines gauge",
	)
}
