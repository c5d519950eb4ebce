// Package web serves the page, the metrics and the health check.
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
var files embed.FS

// policy lets the page use its own files and routes alone, and no site frame it.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Agent is what the site tells of.
type Agent interface {
	ID() string
	Connected() bool
	Panels() []*panel.Panel
}

// Config describes a site.
type Config struct {
	Agent       Agent
	Version     string
	TopicPrefix string
	// Streams is nil unless the agent listens for DDP.
	Streams *ddp.Receiver
	// Demo is nil on a real agent, whose site is read-only.
	Demo *Demo
}

type site struct {
	Config
	// viewers holds a token for each open event stream.
	viewers chan struct{}
}

// Handler returns the site.
func Handler(cfg Config) http.Handler {
	s := &site{Config: cfg, viewers: make(chan struct{}, maxViewers)}
	static := http.FileServerFS(files)
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", static)
	mux.Handle("GET /assets/{file}", static)
	mux.Handle("GET /metrics", metricsHandler(cfg))
	mux.HandleFunc("GET /healthz", s.health)
	mux.HandleFunc("GET /api/panels", s.panels)
	mux.HandleFunc("GET /api/events", s.events)
	if cfg.Demo == nil {
		return withHeaders(mux)
	}
	mux.HandleFunc("POST /api/panels/{name}/commands/{command}", s.withPanel(s.command))
	mux.HandleFunc("POST /api/panels/{name}/commands/{command}/{page}", s.withPanel(s.command))
	mux.HandleFunc("POST /api/panels/{name}/fault", s.withPanel(s.fault))
	return withHeaders(loopbackOnly(http.NewCrossOriginProtection().Handler(mux)))
}

func withHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", policy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-cache")
		next.ServeHTTP(w, r)
	})
}

func (s *site) panels(w http.ResponseWriter, _ *http.Request) {
	snapshots := []status.Snapshot{}
	for _, p := range s.Agent.Panels() {
		snapshots = append(snapshots, p.Snapshot())
	}
	writeJSON(w, http.StatusOK, snapshots)
}

// health does not fail for an unreachable panel, which a restart would not mend.
func (s *site) health(w http.ResponseWriter, _ *http.Request) {
	report := struct {
		OK          bool     `json:"ok"`
		Connected   bool     `json:"connected"`
		Hung        []string `json:"hung"`
		Unreachable []string `json:"unreachable"`
	}{Connected: s.Agent.Connected(), Hung: []string{}, Unreachable: []string{}}
	for _, p := range s.Agent.Panels() {
		if p.Hung() {
			report.Hung = append(report.Hung, p.Name())
		}
		if !p.Snapshot().Available {
			report.Unreachable = append(report.Unreachable, p.Name())
		}
	}
	status := http.StatusServiceUnavailable
	if report.Connected && len(report.Hung) == 0 {
		report.OK, status = true, http.StatusOK
	}
	writeJSON(w, status, report)
}

func writeJSON(w http.ResponseWriter, status int, v any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // the client has gone
}
