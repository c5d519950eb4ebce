package main

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func TestHealth(t *testing.T) {
	var well atomic.Bool
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !well.Load() || r.URL.Path != "/healthz" {
			http.Error(w, "no broker", http.StatusServiceUnavailable)
		}
	}))
	defer site.Close()
	address := site.Listener.Addr().String()
	port := strings.TrimPrefix(address, "127.0.0.1")
	expect := func(address, want string) {
		t.Helper()
		t.Setenv("LEDAGENT_HTTP_ADDR", address)
		err := health(t.Context())
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) || errors.As(err, new(usageError)) {
			t.Errorf("%s: got %v, want %q", address, err, want)
		}
	}
	expect(address, `unhealthy (status 503): "no broker"`)
	well.Store(true)
	for _, address := range []string{address, port, "0.0.0.0" + port, "[::]" + port} {
		expect(address, "")
	}
	expect("off", "LEDAGENT_HTTP_ADDR is off")
	expect("a:b", "LEDAGENT_HTTP_ADDR")
	site.Close()
	expect(address, "does not answer")
}
