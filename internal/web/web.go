// Package web serves the page, the metrics and the health check.
package web

import (
	"encoding/json"
	"net/http"

	"ledagent/hw/sim"
	"ledagent/internal/panel"
)

// Agent is what the pages tell of.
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
	// Demo is nil on a real agent, whose site is read-only.
	Demo *Demo
}

// Demo gives the page its controls.
type Demo struct {
	// BrokerHost and BrokerPort are for the commands that the page shows.
	BrokerHost, BrokerPort string
	// Publish sends a message through the broker.
	Publish func(topic string, payload []byte) error
}

// Handler returns the site.
func Handler(cfg Config) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/panels", func(w http.ResponseWriter, _ *http.Request) {
		var snapshots []panel.Snapshot
		for _, p := range cfg.Agent.Panels() {
			snapshots = append(snapshots, p.Snapshot())
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(snapshots) // the client has gone
	})
	if cfg.Demo != nil {
		for _, p := range cfg.Agent.Panels() {
			mux.HandleFunc("POST /api/panels/"+p.Name()+"/fault", func(w http.ResponseWriter, r *http.Request) { inject(p, w, r) })
		}
	}
	return http.NewCrossOriginProtection().Handler(mux)
}

func inject(p *panel.Panel, w http.ResponseWriter, r *http.Request) {
	var fault struct {
		Kind string
		X, Y int
	}
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1024)).Decode(&fault); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if condition, ok := map[string]sim.Condition{"open": sim.Open, "short": sim.Short, "repair": sim.Healthy}[fault.Kind]; ok {
		p.SetLEDs(fault.X, fault.Y, condition)
	}
	for _, chip := range p.Emulators() {
		switch fault.Kind {
		case "power":
			chip.PowerCycle()
		case "plug", "unplug":
			chip.SetPlugged(fault.Kind == "plug")
		case "heat":
			chip.SetFlags(sim.ThermalShutdown)
		case "cool":
			chip.SetFlags(0)
		}
	}
	w.WriteHeader(http.StatusNoContent)
}
