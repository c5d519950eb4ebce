package agent

import (
	"errors"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/panel/scene"
)

// hintFor returns what a new panel shows for a cause. The manual lists these
// texts and numbers of blinks, and the log has the details.
func hintFor(cause client.Cause) scene.Hint {
	switch cause {
	case client.CauseNoNetwork, client.CauseNoNameServer:
		return scene.Hint{Text: "NO NETWORK", Blinks: 1}
	case client.CauseLogin:
		return scene.Hint{Text: "WRONG PASSWORD", Blinks: 3}
	case client.CauseCertificate, client.CauseClientCertificate, client.CauseNotTLS:
		return scene.Hint{Text: "TLS ERROR", Blinks: 4}
	case client.CauseAccess:
		return scene.Hint{Text: "NO ACCESS", Blinks: 5}
	default:
		return scene.Hint{Text: "NO BROKER", Blinks: 2}
	}
}

// tellPanelsWhyOffline gives the panels one hint for the brokers' last errors.
// Call it after every broker has had its turn, so that the hint does not
// alternate between their causes.
func (a *Agent) tellPanelsWhyOffline(candidates []*candidate) {
	var errs []error
	for _, c := range candidates {
		errs = append(errs, c.lastErr)
	}
	err := errors.Join(errs...)
	if err == nil {
		return
	}
	hint := hintFor(client.CauseOf(err))
	for _, p := range a.panels {
		p.ConnectionFailed(hint)
	}
}

// tellPanelsOnline ends the hints.
func (a *Agent) tellPanelsOnline() {
	for _, p := range a.panels {
		p.WentOnline()
	}
}
