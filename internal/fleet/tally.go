package fleet

import (
	"cmp"
	"maps"
	"slices"

	"ledagent/topics"
)

// tally picks one request's results out of all that the panels publish. Its
// maps have agent/panel as their key.
type tally struct {
	request Request
	answers map[string]Answer
	// expected has each panel that the request is for, with its agent's status.
	expected map[string]string
	// insideFence has the panels that have answered the opening fence of a
	// fenced request, each with the error of any refusal since.
	insideFence map[string]string
}

func newTally(r Request) *tally {
	return &tally{request: r, answers: map[string]Answer{}, insideFence: map[string]string{}}
}

// expect works out from the known agents which panels the request is for.
func (t *tally) expect(agents []Agent) {
	to := t.request.to
	t.expected = map[string]string{}
	if to.Group == "" {
		// A panel that is named is expected even if the broker knows nothing of it.
		status := Unknown
		if i := slices.IndexFunc(agents, func(a Agent) bool { return a.ID == to.Agent }); i >= 0 {
			status = agents[i].Status
		}
		t.expected[to.Agent+"/"+to.Panel] = status
		return
	}
	for _, a := range agents {
		for _, p := range a.Panels {
			if to.Group == topics.AllPanels || slices.Contains(p.Groups, to.Group) {
				t.expected[a.ID+"/"+p.Name] = a.Status
			}
		}
	}
}

// note takes in a result, which may be that of another sender's command.
func (t *tally) note(panel string, result topics.Result) {
	switch {
	case t.request.fenced:
		t.noteFenced(panel, result)
	case result.ID == t.request.id && result.Command == t.request.to.Command:
		t.record(panel, result)
	}
}

// noteFenced follows a panel through the results of a fenced request. The
// command counts as taken unless a refusal of its kind, with no id, comes
// between the results of the two fences.
func (t *tally) noteFenced(panel string, result topics.Result) {
	refusal, isInside := t.insideFence[panel]
	switch {
	case result.ID == t.request.openingFenceID():
		t.insideFence[panel] = ""
	case isInside && result.ID == "" && result.Command == t.request.to.Command && !result.OK:
		t.insideFence[panel] = result.Error
	case result.ID == t.request.id && refusal != "":
		t.record(panel, topics.Result{Error: refusal})
	case result.ID == t.request.id:
		t.record(panel, result)
	}
}

func (t *tally) record(panel string, result topics.Result) {
	a := Answer{Panel: panel, Outcome: Done, Warning: printable(result.Warning, maxMessage)}
	switch {
	case !result.OK:
		a.Outcome = Refused
		a.Error = printable(result.Error, maxMessage)
	case result.Superseded:
		a.Outcome = Superseded
	case result.Pending:
		a.Outcome = Pending
	}
	t.answers[panel] = a
}

// isComplete reports whether every expected panel has answered or is offline.
// It is false while no panel is expected: the broker's access rules may hide the
// statuses of panels that will still answer.
func (t *tally) isComplete() bool {
	for panel, status := range t.expected {
		_, answered := t.answers[panel]
		if !answered && status != topics.Offline {
			return false
		}
	}
	return len(t.expected) > 0
}

// list returns the answers, and one for each expected panel that gave none, sorted by panel.
func (t *tally) list() []Answer {
	all := map[string]Answer{}
	for panel, status := range t.expected {
		outcome := Silent
		if status == topics.Offline {
			outcome = Offline
		}
		all[panel] = Answer{Panel: panel, Outcome: outcome}
	}
	maps.Copy(all, t.answers)
	return slices.SortedFunc(maps.Values(all), func(a, b Answer) int { return cmp.Compare(a.Panel, b.Panel) })
}
