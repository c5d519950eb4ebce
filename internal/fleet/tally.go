package fleet

import (
	"cmp"
	"maps"
	"slices"

	"ledagent/topics"
)

// tally picks a request's results out of all that come.
type tally struct {
	request Request
	answers map[string]Answer
	// awaited has the panels that are still to answer. It is nil while no panel
	// is known, as when the access rules hide them, and then any may yet answer.
	awaited map[string]bool
	// fenced has, for each panel past the opening fence, the refusal since then.
	fenced map[string]string
}

func newTally(r Request) *tally {
	return &tally{request: r, answers: map[string]Answer{}, fenced: map[string]string{}}
}

func (t *tally) expect(agents []Agent) {
	to, status := t.request.to, map[string]string{}
	if to.Group == "" {
		status[to.Agent+"/"+to.Panel] = Unknown
	}
	for _, a := range agents {
		if a.ID == to.Agent {
			status[a.ID+"/"+to.Panel] = a.Status
		}
		for _, p := range a.Panels {
			if to.Group == topics.AllPanels || slices.Contains(p.Groups, to.Group) {
				status[a.ID+"/"+p.Name] = a.Status
			}
		}
	}
	if len(status) > 0 {
		t.awaited = map[string]bool{}
	}
	for panel := range status {
		if status[panel] == topics.Offline {
			t.answers[panel] = Answer{Panel: panel, Outcome: Offline}
		} else {
			t.answers[panel], t.awaited[panel] = Answer{Panel: panel, Outcome: Silent}, true
		}
	}
}

func (t *tally) note(panel string, result topics.Result) {
	r := t.request
	refusal, open := t.fenced[panel]
	switch {
	case !r.fenced:
		if result.ID == r.id && result.Command == r.to.Command {
			t.record(panel, result)
		}
	case result.ID == r.openingID():
		t.fenced[panel] = ""
	case result.ID == "" && open && result.Command == r.to.Command && !result.OK:
		t.fenced[panel] = result.Error
	case result.ID == r.id:
		if refusal != "" {
			result = topics.Result{Error: refusal}
		}
		t.record(panel, result)
	}
}

func (t *tally) record(panel string, result topics.Result) {
	a := Answer{Panel: panel, Outcome: Done}
	switch {
	case !result.OK:
		a.Outcome, a.Error = Refused, printable(result.Error, maxMessage)
	case result.Superseded:
		a.Outcome = Superseded
	case result.Pending:
		a.Outcome = Pending
	}
	t.answers[panel] = a
	delete(t.awaited, panel)
}

func (t *tally) complete() bool { return t.awaited != nil && len(t.awaited) == 0 }

func (t *tally) list() []Answer {
	return slices.SortedFunc(maps.Values(t.answers), func(a, b Answer) int { return cmp.Compare(a.Panel, b.Panel) })
}
