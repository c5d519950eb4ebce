package panel

import (
	"strings"

	"golang.org/x/time/rate"

	"ledagent/internal/command"
	"ledagent/topics"
)

// answer is a result that waits for the step's picture to reach the chips.
type answer struct {
	name                topics.Command
	id                  string
	err                 error
	warnings            []string
	pending, superseded bool
	// sets is what the command set, if a later one can replace all of that.
	sets aspect
}

type aspect uint8

const (
	aspectContent aspect = iota + 1
	aspectBrightness
)

func newRefusalLimiter() *rate.Limiter { return rate.NewLimiter(20, 100) }

// expect queues the result of a job that took effect.
func (p *Panel) expect(j *job) {
	if j.answered {
		return
	}
	j.answered = true
	a := answer{name: j.Name, id: j.ID, warnings: j.Warnings}
	switch j.Action.(type) {
	case *command.Show, *command.Draw:
		a.sets = aspectContent
	case *command.Light:
		if j.Name == topics.Brightness {
			p.replace(aspectBrightness)
			a.sets = aspectBrightness
		}
	}
	p.answers = append(p.answers, a)
}

// expectPending queues the result of a job that is kept for later.
func (p *Panel) expectPending(j *job) {
	if !j.answered {
		j.answered = true
		p.answers = append(p.answers, answer{name: j.Name, id: j.ID, warnings: j.Warnings, pending: true})
	}
}

func (p *Panel) fail(j *job, err error) {
	p.answers = append(p.answers, answer{name: j.Name, id: j.ID, err: err})
}

// replace marks the commands of this step whose work will never be seen.
func (p *Panel) replace(what aspect) {
	for i := len(p.answers) - 1; i >= 0; i-- {
		if a := &p.answers[i]; a.sets == what {
			if a.superseded {
				return // and so are all before it
			}
			a.superseded = true
		}
	}
}

func (p *Panel) sendAnswers() {
	for _, a := range p.answers {
		if a.err != nil {
			p.refuse(a.name, a.id, a.err)
			continue
		}
		a.pending = a.pending || !a.superseded && !p.display.Whole()
		p.send(a)
	}
	clear(p.answers)
	p.answers = p.answers[:0]
}

// send publishes a good result. A frame has one only if it asks, with an id.
func (p *Panel) send(a answer) {
	if a.name != topics.Frame || a.id != "" {
		p.publish(topics.StatusResult, topics.Result{
			Command: a.name, ID: a.id, OK: true, Pending: a.pending, Superseded: a.superseded,
			Warning: strings.Join(a.warnings, "; "),
		})
	}
}

// refuse publishes an error result. It may be called from any goroutine.
func (p *Panel) refuse(name topics.Command, id string, err error) {
	p.view.refused.Add(1)
	if p.refusals.Allow() {
		p.cfg.Log.Warn().Str("command", string(name)).Err(err).Msg("refused a command")
		p.publish(topics.StatusResult, topics.Result{Command: name, ID: id, Error: err.Error()})
	}
}
