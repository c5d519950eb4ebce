package web

import "net/http"

// healthReport is the body of /healthz. Its lists hold the names of panels.
type healthReport struct {
	OK          bool     `json:"ok"`
	Connected   bool     `json:"connected"`
	Hung        []string `json:"hung"`
	Unreachable []string `json:"unreachable"`
	// StateError is why the state cannot be saved, if it cannot.
	StateError string `json:"state_error,omitempty"`
}

// serveHealth answers 200 if the agent is on its broker and no panel's loop is
// stuck, and 503 otherwise. Supervisors restart the agent on a 503. That would
// not bring an unreachable panel back, so such a panel is only listed. The same
// goes for a state folder that cannot be written, where a restart would lose the state.
func (s *server) serveHealth(w http.ResponseWriter, _ *http.Request) {
	report := healthReport{
		Connected: s.Agent.Connected(),
		// Empty lists are encoded as [], where nil ones would be null.
		Hung:        []string{},
		Unreachable: []string{},
	}
	for _, p := range s.Agent.Panels() {
		if p.Hung() {
			report.Hung = append(report.Hung, p.Name())
		}
		if !p.Snapshot().Available {
			report.Unreachable = append(report.Unreachable, p.Name())
		}
	}
	if err := s.Agent.StateError(); err != nil {
		report.StateError = err.Error()
	}
	report.OK = report.Connected && len(report.Hung) == 0

	statusCode := http.StatusOK
	if !report.OK {
		statusCode = http.StatusServiceUnavailable
	}
	writeJSON(w, statusCode, report)
}
