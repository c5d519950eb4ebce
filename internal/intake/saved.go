package intake

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"ledagent/internal/command"
	"ledagent/topics"
)

// Saved is the intake's part of the state file. Never rename a field or change its meaning.
type Saved struct {
	Held []savedHeld `json:"held,omitempty"`
	Seen []savedSeen `json:"seen,omitempty"`
}

type savedHeld struct {
	command.Source
	At time.Time `json:"at"`
}

// savedSeen has the CRC-64/ECMA of a topic's payloads, big-endian: its last
// replay, then the live ones, oldest first.
type savedSeen struct {
	Group     string `json:"group,omitempty"`
	Command   string `json:"command"`
	Checksums []byte `json:"checksums"`
}

// Save returns what outlasts a restart.
func (in *Intake) Save() (s Saved) {
	for _, j := range in.held {
		s.Held = append(s.Held, savedHeld{j.Source, j.At})
	}
	for route, seen := range in.history {
		sums, _ := binary.Append(nil, binary.BigEndian, append([]uint64{seen.replay}, seen.live...)) // numbers always encode
		s.Seen = append(s.Seen, savedSeen{route.group, string(route.command), sums})
	}
	slices.SortFunc(s.Seen, func(a, b savedSeen) int {
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(a.Command, b.Command))
	})
	return s
}

// Check finds what would trip Restore up.
func (s *Saved) Check() error {
	if slices.ContainsFunc(s.Seen, func(s savedSeen) bool { return len(s.Checksums) == 0 || len(s.Checksums)%8 != 0 }) {
		return errors.New("a list of checksums is cut short")
	}
	return nil
}

// Restore takes back all that it can. The error names the rest.
func (in *Intake) Restore(s Saved) (err error) {
	for _, held := range s.Held {
		if c, cause := in.Revive(held.Source, held.At); cause != nil {
			err = errors.Join(err, fmt.Errorf("a held command: %w", cause))
		} else {
			in.held = append(in.held, &job{Command: *c, answered: true})
		}
	}
	for _, seen := range s.Seen {
		sums := make([]uint64, len(seen.Checksums)/8)
		_, _ = binary.Decode(seen.Checksums, binary.BigEndian, sums) // the sizes match
		in.history[route{seen.Group, topics.Command(seen.Command)}] = &payloads{sums[0], sums[1:]}
	}
	return err
}

// Revive parses a saved command as of a time when it was good. A board with no
// battery may start with its clock far behind.
func (in *Intake) Revive(s command.Source, then time.Time) (*command.Command, error) {
	j, err := in.parse(Message{Command: s.Name, Payload: s.Payload}, then)
	if err != nil {
		return nil, err
	}
	return &j.Command, survive(j.Load)
}
