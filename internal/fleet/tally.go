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
	// expected has each panel that the request is for, with its agent's status.
	expected map[string]string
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
	t.expected = status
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
	a := Answer{Panel: panel, Outcome: Done, Warning: printable(result.Warning, maxMessage)}
	switch {
	case !result.OK:
		a.Outcome, a.Error = Refused, printable(result.Error, maxMessage)
	case result.Superseded:
		a.Outcome = Superseded
	case result.Pending:
		a.Outcome = Pending
	}
	t.answers[panel] = a
}

// complete is false while no panel is known, as when the access rules hide
// them, since then any may yet answer.
func (t *tally) complete() bool {
	for panel, status := range t.expected {
		if _, answered := t.answers[panel]; !answered && status != topics.Offline {
			return false
		}
	}
	return len(t.expected) > 0
}

func (t *tally) list() []Answer {
	all := map[string]Answer{}
	for panel, status := range t.expected {
		all[panel] = Answer{Panel: panel, Outcome: Silent}
		if status == topics.Offline {
			all[panel] = Answer{Panel: panel, Outcome: Offline}
		}
	}
	maps.Copy(all, t.answers)
	return slices.SortedFunc(maps.Values(all), func(a, b Answer) int { return cmp.Compare(a.Panel, b.Panel) })
}
