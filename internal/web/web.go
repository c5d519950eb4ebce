// Package web is the agent's HTTP server: a web page that shows each panel live,
// metrics for Prometheus, and a health check. It is read-only, except in the demo.
//
// web.go has the routes. health.go and metrics.go serve one route each,
// blueprints.go the blueprints for Home Assistant, and events.go streams the
// panels' changes to the page. The demo's page can also send commands (demo.go)
// and break the emulated chips (faults.go). The page itself is index.html and
// assets, whose main.js describes the scripts.
package web

import (
	"embed"
	"encoding/json"
	"net/http"

	"ledagent/internal/ddp"
	"ledagent/internal/panel"
	"ledagent/internal/panel/status"
)

//go:embed index.html assets
var pageFiles embed.FS

// contentSecurityPolicy lets the page load only its own files and routes, and
// forbids other sites to show it in a frame.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// Agent is the part of an agent that the server reports on. Its methods are
// called from many goroutines at once.
type Agent interface {
	ID() string
	// Connected reports whether the agent is online on its broker.
	Connected() bool
	// StateError returns why the state cannot be saved, or nil.
	StateError() error
	// Panels returns the same panels in the same order on every call.
	Panels() []*panel.Panel
}

// Config is what [Handler] needs.
type Config struct {
	Agent       Agent
	Version     string
	TopicPrefix string
	// Streams is nil unless the agent listens for DDP.
	Streams *ddp.Receiver
	// Demo is nil on a real agent, which has no routes that change anything.
	Demo *Demo
}

// server holds what the handlers of the routes share.
type server struct {
	Config
	// eventStreamSlots is a semaphore, with a token for each open event stream.
	eventStreamSlots chan struct{}
}

// Handler returns the handler of every route.
func Handler(cfg Config) http.Handler {
	s := &server{Config: cfg, eventStreamSlots: make(chan struct{}, maxEventStreams)}
	static := http.FileServerFS(pageFiles)
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", static)
	mux.Handle("GET /assets/{file}", static)
	mux.Handle("GET /metrics", metricsHandler(cfg))
	mux.HandleFunc("GET /healthz", s.serveHealth)
	mux.HandleFunc("GET /blueprints/{file}", serveBlueprint)
	mux.HandleFunc("GET /api/blueprints", serveBlueprintList)
	mux.HandleFunc("GET /api/panels", s.servePanels)
	mux.HandleFunc("GET /api/events", s.serveEvents)
	if cfg.Demo == nil {
		return withSecurityHeaders(mux)
	}

	mux.HandleFunc("POST /api/panels/{name}/commands/{command}", s.withPanel(s.serveCommand))
	mux.HandleFunc("POST /api/panels/{name}/commands/{command}/{page}", s.withPanel(s.serveCommand))
	mux.HandleFunc("POST /api/panels/{name}/fault", s.withPanel(s.serveFault))
	// These routes need no login, so no other site in the user's browser may reach them.
	sameOriginOnly := http.NewCrossOriginProtection().Handler(mux)
	return withSecurityHeaders(loopbackHostOnly(sameOriginOnly))
}

func withSecurityHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentSecurityPolicy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-cache")
		next.ServeHTTP(w, r)
	})
}

// servePanels answers with a snapshot of each panel.
func (s *server) servePanels(w http.ResponseWriter, _ *http.Request) {
	snapshots := []status.Snapshot{}
	for _, p := range s.Agent.Panels() {
		snapshots = append(snapshots, p.Snapshot())
	}
	writeJSON(w, http.StatusOK, snapshots)
}

func writeJSON(w http.ResponseWriter, statusCode int, v any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(statusCode)
	// An error means that the client has disconnected, so there is nobody to tell.
	_ = json.NewEncoder(w).Encode(v)
}
