package intake

import (
	"errors"
	"fmt"
	"time"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
)

// Saved is the intake's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	Held []savedHeld `json:"held,omitempty"`
	retained.Saved
}

// savedHeld is a command that waits for its time.
type savedHeld struct {
	command.Source
	At time.Time `json:"at"`
}

// Save returns what must outlast a restart.
func (in *Intake) Save() Saved {
	s := Saved{Saved: in.ledger.Save()}
	for _, j := range in.held {
		s.Held = append(s.Held, savedHeld{Source: j.Source, At: j.At})
	}
	return s
}

// Sources lists the saved commands, so that the store can keep large payloads apart.
func (s *Saved) Sources() []*command.Source {
	var sources []*command.Source
	for i := range s.Held {
		sources = append(sources, &s.Held[i].Source)
	}
	return sources
}

// Restore takes back all that it can of a state that has passed Check. The error
// names the held commands that no longer suit the panel.
func (in *Intake) Restore(s Saved) error {
	in.ledger.Restore(s.Saved)
	in.savedStamp = in.ledger.Stamp()
	var errs []error
	for _, held := range s.Held {
		c, err := in.Revive(held.Source, held.At)
		if err != nil {
			errs = append(errs, fmt.Errorf("a held command: %w", err))
			continue
		}
		in.held = append(in.held, &job{Command: *c, answered: true})
	}
	return errors.Join(errs...)
}

// Revive parses a saved command and decodes its images. It parses as of then, a
// time when the command was good, since a board with no battery may start with
// its clock far behind.
func (in *Intake) Revive(s command.Source, then time.Time) (*command.Command, error) {
	j, err := in.parse(s, in.shared.saved.parserFor(s.Payload), then)
	if err != nil {
		return nil, err
	}
	if err := catchPanic(j.Load); err != nil {
		return nil, err
	}
	return &j.Command, nil
}
