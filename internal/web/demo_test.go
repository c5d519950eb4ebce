package web_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestACommandGoesThroughTheBrokerAndBackToThePage(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	events := s.watch()
	events.expect("agent", `{"id":"hall","version":"1.2.3","topic":"ledagent/hall","broker_host":"127.0.0.1","broker_port":"1884"}`)

	s.post("sign/commands/brightness", "255")
	events.expect("answer", `{"panel":"sign","result":{"command":"brightness","ok":true}}`)
	s.post("sign/commands/frame", "\xff\x40\x01"+strings.Repeat("\x00", 189))
	events.expect("light", `{"name":"sign","levels":"/4AQAAAA`) // 255, 128, 16, 0…
	s.post("strip/commands/light", `{"effect":"fog"}`)
	events.expect("answer", `{"panel":"strip","result":{"command":"light","ok":false,"error":"effect: `)

	s.stopBroker()
	events.expect("connected", "false")
}

func TestHeat(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	for _, step := range []struct{ kind, want string }{{"heat", "1"}, {"cool", "0"}} {
		s.post("sign/fault", `{"kind":"`+step.kind+`"}`)
		s.post("strip/fault", `{"kind":"`+step.kind+`"}`)
		s.await("/metrics",
			`ledagent_panel_limited{panel="sign"} `+step.want,
			`ledagent_panel_fault_flag{flag="thermal_shutdown",panel="strip"} `+step.want)
	}
}

func TestBadRequests(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	for _, tt := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"door/fault", `{"kind":"power"}`, 404, `no panel "door": there are [sign strip]`},
		{"sign/fault", `{"kind":"melt"}`, 400, `no kind "melt": there are [open short`},
		{"sign/fault", `{"kind":"open","x":1}`, 400, `the kind "open" needs "x" and "y"`},
		{"sign/fault", `{"kind":"open","x":16,"y":0}`, 400, "no LED at (16, 0) on this 16×12 panel"},
		{"sign/fault", `{"kind":"power","chip":1}`, 400, `unknown field "chip"`},
		{"sign/fault", "open", 400, "expected JSON such as"},
		{"%23/commands/text", "hi", 404, `no panel "#"`},
		{"sign/commands/state", "hi", 404, `no command "state": there are [light brightness`},
		{"sign/commands/text%2Fset%2Fx", "hi", 404, `no command "text/set/x"`},
		{"sign/commands/text", "", 400, "the payload is empty"},
		{"sign/commands/frame", strings.Repeat("x", 8<<20+1), 413, "over the limit of 8 MiB"},
	} {
		status, text := s.request(http.MethodPost, "/api/panels/"+tt.path, tt.body)
		if status != tt.status || !strings.Contains(text, tt.want) {
			t.Errorf("%s %.40s: %d %s, want %d %s", tt.path, tt.body, status, text, tt.status, tt.want)
		}
	}
}

func TestOtherSitesCannotUseTheControls(t *testing.T) {
	t.Parallel()
	s := startDemo(t)
	for _, tt := range []struct {
		name, host, header, value string
		want                      int
	}{
		{"the page", "127.0.0.1:8080", "Sec-Fetch-Site", "same-origin", 204},
		{"the page by name", "LocalHost:8080", "Origin", "http://LocalHost:8080", 204},
		{"curl", "[::1]:8080", "User-Agent", "curl", 204},
		{"another site", "127.0.0.1:8080", "Sec-Fetch-Site", "cross-site", 403},
		{"another port", "127.0.0.1:8080", "Sec-Fetch-Site", "same-site", 403},
		{"an old browser on another site", "127.0.0.1:8080", "Origin", "http://other.test", 403},
		{"a rebound name", "other.test:8080", "Sec-Fetch-Site", "same-origin", 403},
		{"a name like an address", "127.0.0.1.other.test", "Sec-Fetch-Site", "same-origin", 403},
	} {
		r := httptest.NewRequest(http.MethodPost, "/api/panels/sign/fault", strings.NewReader(`{"kind":"plug"}`))
		r.Host = tt.host
		r.Header.Set(tt.header, tt.value)
		w := httptest.NewRecorder()
		s.server.Config.Handler.ServeHTTP(w, r)
		if w.Code != tt.want {
			t.Errorf("%s got %d, want %d", tt.name, w.Code, tt.want)
		}
	}
}
