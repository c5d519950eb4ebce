package web_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ledagent/internal/web"
)

// connectedAgent is a real agent that says it is connected, though it has no broker.
type connectedAgent struct{ web.Agent }

func (connectedAgent) Connected() bool { return true }

func TestAStateFolderThatCannotBeWrittenIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, s := newAgent(t, "embedded")
		// A file in the place of the folder stops even root from writing.
		if err := os.RemoveAll(s.StateDir); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(s.StateDir, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			a.Panels()[0].Run(t.Context())
		}()
		t.Cleanup(func() { <-stopped })
		h := web.Handler(web.Config{Agent: connectedAgent{a}})
		expect := func(path, want string) {
			t.Helper()
			if w := serve(h, "GET", path); w.Code != http.StatusOK || !strings.Contains(w.Body.String(), want) {
				t.Errorf("%s gives %d %.300s, want 200 with %s", path, w.Code, w.Body, want)
			}
		}

		time.Sleep(3 * time.Second)
		expect("/healthz", `"state_error":"mkdir `+s.StateDir)
		expect("/metrics", "ledagent_state_save_failing 1\n")

		if err := os.Remove(s.StateDir); err != nil {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Second)
		expect("/healthz", `"unreachable":["strip"]}`)
		expect("/metrics", "ledagent_state_save_failing 0\n")
	})
}
