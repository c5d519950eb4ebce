package panel

import (
	"context"
	"fmt"
	"time"

	"ledagent/internal/command"
	"ledagent/topics"
)

// job is an accepted command on its way to taking effect.
type job struct {
	command.Command
	payload []byte
	// group is the one that it was sent to, if any.
	group string
	// answered is set once the job has had its one result.
	answered bool
}

// zero returns the time zero of the job's animation.
func (j *job) zero(now time.Time) time.Time {
	if j.At.IsZero() {
		return now
	}
	return j.At
}

// receive takes in whatever has arrived or fallen due, oldest first.
func (p *Panel) receive(ctx context.Context) {
	p.releaseHeld()
	p.collectDecoded()

	mail := p.inbox.take()
	for _, m := range mail.messages {
		p.handle(m)
	}
	p.view.commands.Add(uint64(len(mail.messages)))
	clear(mail.messages)
	// A reconnect must not make a dead sensor's retained reading fresh again.
	if r := mail.ambient; r != nil && (!r.replay || !p.ambient.Knows(r.celsius)) {
		p.ambient.Report(r.celsius, r.err, p.clock.now)
	}

	p.startDecoding(ctx)
	p.releaseHeld()
}

func (p *Panel) handle(m Message) {
	if p.history.repeats(m) {
		return
	}
	if isFrame(m) && command.IsRaw(m.Payload, p.screen.format) {
		p.history.remember(m)
		p.supersedeQueued()
		p.showRaw(m.Payload)
		return
	}

	j := &job{payload: m.Payload, group: m.Group}
	err := p.parse(j, m.Command, p.clock.now)
	if err == nil && m.Replay && momentary(&j.Command) {
		return
	}
	lasting := !momentary(&j.Command) // asked now, as a decoder may soon have the job
	if err == nil {
		err = p.admit(j)
	}
	if err != nil {
		p.fail(j, err)
		return
	}
	if lasting {
		p.history.remember(m)
		p.saving.touch(p.clock.now)
	}
	p.saving.settings = p.saving.settings || m.Command == topics.Configure
}

func (p *Panel) parse(j *job, name topics.Command, now time.Time) error {
	j.Name = name
	return p.cfg.Turns.parse(len(j.payload), func() (err error) {
		j.Command, err = command.Parse(name, j.payload, p.screen.format, now)
		return err
	})
}

// survive turns a panic in a decoder into an error. One retained payload could
// otherwise keep a whole fleet in a crash loop.
func survive(decode func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the payload broke a decoder, which is a bug: %v", cause)
		}
	}()
	return decode()
}

// execute makes a job take effect.
func (p *Panel) execute(j *job) (err error) {
	switch action := j.Action.(type) {
	case *command.Light:
		p.setLight(j, action)
	case *command.Show:
		p.show(j, action)
	case *command.Draw:
		p.draw(action)
	case *command.Breath:
		err = p.startBreath(j, action)
	case *command.BreathOff:
		p.stopBreath(action.Slot)
	case *command.Notify:
		err = p.notify(j, action)
	case *command.Dismiss:
		p.dismiss(action)
	case *command.Identify:
		p.identify(j)
	case *command.Scan:
		if err = p.checkScan(); err == nil {
			p.requestScan(j)
		}
	case *command.Config:
		err = p.configure(action.Values)
	}
	if err == nil {
		p.screen.stale = true
		p.expect(j)
	}
	return err
}
