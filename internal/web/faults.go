package web

import (
	"encoding/json"
	"fmt"
	"net/http"

	"ledagent/hw/sim"
	"ledagent/internal/panel"
)

// maxFaultRequestBytes is far more than any valid faultRequest needs.
const maxFaultRequestBytes = 1024

// faultRequest asks the demo to break or to repair a panel's emulated hardware.
type faultRequest struct {
	// Kind is one of the cases of [server.injectFault].
	Kind string
	// X and Y are the pixel, for the kinds that act on one. They are nil if left out.
	X, Y *int
}

// serveFault carries out the faultRequest in the request's body.
func (s *server) serveFault(w http.ResponseWriter, r *http.Request, p *panel.Panel) {
	var request faultRequest
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxFaultRequestBytes))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		http.Error(w, `expected JSON such as {"kind":"open","x":3,"y":1}: `+err.Error(), http.StatusBadRequest)
		return
	}
	if err := s.injectFault(p, request); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// injectFault changes the emulators only. The agent is not told, and has to
// notice the fault as it would on real hardware.
func (s *server) injectFault(p *panel.Panel, request faultRequest) error {
	switch request.Kind {
	case "open":
		return setPixelCondition(p, request, sim.Open)
	case "short":
		return setPixelCondition(p, request, sim.Short)
	case "repair":
		return setPixelCondition(p, request, sim.Healthy)
	case "power":
		for _, chip := range p.Emulators() {
			chip.PowerCycle()
		}
	case "plug", "unplug":
		for _, chip := range p.Emulators() {
			chip.SetPlugged(request.Kind == "plug")
		}
	case "heat", "cool":
		s.setOverheated(p, request.Kind == "heat")
	default:
		return fmt.Errorf("no kind %q: there are [open short repair power unplug plug heat cool]", request.Kind)
	}
	return nil
}

// setPixelCondition sets the condition of the LEDs of the request's pixel.
func setPixelCondition(p *panel.Panel, request faultRequest, condition sim.Condition) error {
	if request.X == nil || request.Y == nil {
		return fmt.Errorf(`the kind %q needs "x" and "y"`, request.Kind)
	}
	x, y := *request.X, *request.Y
	found := p.SetLEDs(x, y, condition)
	if !found {
		info := p.Snapshot().Info
		return fmt.Errorf("no LED at (%d, %d) on this %d×%d panel", x, y, info.Width, info.Height)
	}
	return nil
}

// setOverheated heats or cools a panel in two ways, so that every kind of chip
// reacts. One that has a thermal shutdown reports the flag. The others ignore
// it, and the limiter dims them because of the hot air.
func (s *server) setOverheated(p *panel.Panel, hot bool) {
	s.Demo.Remote.SetHotAir(p.Name(), hot)
	for _, chip := range p.Emulators() {
		if hot {
			chip.SetFlags(sim.ThermalShutdown)
		} else {
			chip.SetFlags(0)
		}
	}
}
