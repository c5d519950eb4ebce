package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"ledagent/hw/sim"
	"ledagent/internal/panel"
	"ledagent/internal/web/remote"
	"ledagent/topics"
)

// Demo gives the page its controls. Its agent's panels must all be emulated.
type Demo struct {
	// BrokerHost and BrokerPort are for the commands that the page shows.
	BrokerHost, BrokerPort string
	// Remote takes the controls' commands through the broker.
	Remote *remote.Client
}

// loopbackOnly defeats DNS rebinding, where another site points its own name at
// this host and so becomes the page's origin.
func loopbackOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := (&url.URL{Host: r.Host}).Hostname()
		if !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
			http.Error(w, "the demo answers only as 127.0.0.1 or localhost", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// withPanel finds the panel that a route names.
func (s *site) withPanel(next func(http.ResponseWriter, *http.Request, *panel.Panel)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var names []string
		for _, p := range s.Agent.Panels() {
			if p.Name() == r.PathValue("name") {
				next(w, r, p)
				return
			}
			names = append(names, p.Name())
		}
		http.Error(w, fmt.Sprintf("no panel %q: there are %v", r.PathValue("name"), names), http.StatusNotFound)
	}
}

// command publishes the body as it is. The agent's answer comes as an event.
func (s *site) command(w http.ResponseWriter, r *http.Request, p *panel.Panel) {
	name := topics.Command(r.PathValue("command"))
	if !slices.Contains(topics.Commands(), name) {
		http.Error(w, fmt.Sprintf("no command %q: there are %v", name, topics.Commands()), http.StatusNotFound)
		return
	}
	page := r.PathValue("page")
	if err := topics.ValidName(page); (page != "") != (name == topics.Page) || page != "" && err != nil {
		http.Error(w, "only a page has a name, of a-z, 0-9, _ and -, as in page/power", http.StatusNotFound)
		return
	}
	payload, err := io.ReadAll(http.MaxBytesReader(w, r.Body, topics.MaxPayload))
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case tooLarge:
		http.Error(w, "the payload is over the limit of 8 MiB", http.StatusRequestEntityTooLarge)
	case err != nil:
		http.Error(w, "reading the payload: "+err.Error(), http.StatusBadRequest)
	case len(payload) == 0 && page == "":
		http.Error(w, "the payload is empty, so it would do nothing", http.StatusBadRequest)
	default:
		base := topics.Panel(s.TopicPrefix, s.Agent.ID(), p.Name())
		topic := base.Command(name)
		if page != "" {
			topic = base.Page(page)
		}
		if err := s.Demo.Remote.Publish(topic, payload); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		w.WriteHeader(http.StatusAccepted)
	}
}

// fault is something that befalls emulated hardware.
type fault struct {
	Kind string
	X, Y *int
}

func (s *site) fault(w http.ResponseWriter, r *http.Request, p *panel.Panel) {
	var f fault
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1024))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		http.Error(w, `expected JSON such as {"kind":"open","x":3,"y":1}: `+err.Error(), http.StatusBadRequest)
		return
	}
	if err := s.inject(p, f); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (s *site) inject(p *panel.Panel, f fault) error {
	var befall func(*sim.Chip)
	switch f.Kind {
	case "open":
		return f.setLEDs(p, sim.Open)
	case "short":
		return f.setLEDs(p, sim.Short)
	case "repair":
		return f.setLEDs(p, sim.Healthy)
	case "power":
		befall = (*sim.Chip).PowerCycle
	case "plug", "unplug":
		befall = func(c *sim.Chip) { c.SetPlugged(f.Kind == "plug") }
	case "heat":
		// A part with no thermal shutdown ignores the flag, and has hot air instead.
		s.Demo.Remote.SetHot(p.Name(), true)
		befall = func(c *sim.Chip) { c.SetFlags(sim.ThermalShutdown) }
	case "cool":
		s.Demo.Remote.SetHot(p.Name(), false)
		befall = func(c *sim.Chip) { c.SetFlags(0) }
	default:
		return fmt.Errorf("no kind %q: there are [open short repair power unplug plug heat cool]", f.Kind)
	}
	for _, chip := range p.Emulators() {
		befall(chip)
	}
	return nil
}

func (f fault) setLEDs(p *panel.Panel, condition sim.Condition) error {
	if f.X == nil || f.Y == nil {
		return fmt.Errorf(`the kind %q needs "x" and "y"`, f.Kind)
	}
	if !p.SetLEDs(*f.X, *f.Y, condition) {
		info := p.Snapshot().Info
		return fmt.Errorf("no LED at (%d, %d) on this %d×%d panel", *f.X, *f.Y, info.Width, info.Height)
	}
	return nil
}
