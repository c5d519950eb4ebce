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
	// SetBy has the checksum of the last command that set each aspect, as in savedSeen.
	SetBy []byte `json:"set_by,omitempty"`
	// Replayed lists the groups whose retained commands the panel has had.
	Replayed []string `json:"replayed,omitempty"`
}

type savedHeld struct {
	command.Source
	At time.Time `json:"at"`
}

// savedSeen has the CRC-64/ECMA of a topic's payloads, big-endian: the one
// that is retained or 0, then the live ones, oldest first.
type savedSeen struct {
	Group     string `json:"group,omitempty"`
	Command   string `json:"command"`
	Page      string `json:"page,omitempty"`
	Checksums []byte `json:"checksums"`
}

// Save returns what outlasts a restart.
func (in *Intake) Save() (s Saved) {
	for _, j := range in.held {
		s.Held = append(s.Held, savedHeld{j.Source, j.At})
	}
	h := &in.history
	for route, rec := range h.routes {
		if !rec.gone && (rec.retained != 0 || len(rec.live) > 0) {
			s.Seen = append(s.Seen, savedSeen{route.group, string(route.command), route.page, pack(append([]uint64{rec.retained}, rec.live...))})
		}
	}
	slices.SortFunc(s.Seen, func(a, b savedSeen) int {
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(a.Command, b.Command), cmp.Compare(a.Page, b.Page))
	})
	s.SetBy, s.Replayed = pack(h.setBy[:]), h.replayed
	return s
}

func pack(sums []uint64) []byte {
	packed, _ := binary.Append(nil, binary.BigEndian, sums) // numbers always encode
	return packed
}

func unpack(packed []byte) []uint64 {
	sums := make([]uint64, len(packed)/8)
	_, _ = binary.Decode(packed, binary.BigEndian, sums) // there are enough bytes
	return sums
}

// Sources lists the commands that it holds.
func (s *Saved) Sources() (sources []*command.Source) {
	for i := range s.Held {
		sources = append(sources, &s.Held[i].Source)
	}
	return sources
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
		sums := unpack(seen.Checksums)
		in.history.routes[route{seen.Group, topics.Command(seen.Command), seen.Page}] = &record{retained: sums[0], live: sums[1:]}
	}
	copy(in.history.setBy[:], unpack(s.SetBy))
	in.history.replayed = s.Replayed
	return err
}

// Revive parses a saved command as of a time when it was good. A board with no
// battery may start with its clock far behind.
func (in *Intake) Revive(s command.Source, then time.Time) (*command.Command, error) {
	j, err := in.parse(s, in.shared.saved.parserFor(s.Payload), then)
	if err != nil {
		return nil, err
	}
	return &j.Command, catchPanic(j.Load)
}
