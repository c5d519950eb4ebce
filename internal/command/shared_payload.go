package command

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ledagent/internal/picture"
	"ledagent/topics"
)

// SharedPayload is a payload that several panels parse, as the members of a group
// do. Its JSON is read once for them all. The rest of parsing, and loading, is
// done once for each format of panel.
//
// The panels of one format therefore get the same [Action], and use it on their
// own goroutines. That is safe because nothing changes an action or its content
// once it is loaded: rendering only reads.
type SharedPayload struct {
	// mu is held for the whole of a parse, so that a second panel waits for the
	// first one's outcome and does not repeat its work.
	mu       sync.Mutex
	payload  *payload
	outcomes map[parseKey]parseOutcome
}

// parseKey is what the outcome of parsing a payload depends on. The icons are
// not in it, since all panels of an agent have the same.
type parseKey struct {
	name   topics.Command
	page   string
	format picture.Format
}

type parseOutcome struct {
	cmd Command
	err error
}

// NewSharedPayload returns a shared payload for some bytes, which must never change.
func NewSharedPayload(bytes []byte) *SharedPayload {
	return &SharedPayload{payload: &payload{bytes: bytes}, outcomes: map[parseKey]parseOutcome{}}
}

// Parse is [Panel.Parse] for a source that has this payload. It is safe for
// concurrent use. The time of the first panel of each format counts for the others too.
func (s *SharedPayload) Parse(panel Panel, source Source, now time.Time) (Command, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := parseKey{name: source.Name, page: source.Page, format: panel.Format}
	outcome, known := s.outcomes[key]
	if !known {
		outcome.cmd, outcome.err = panel.newParser(source, s.payload, now).parse()
		outcome.cmd.shareLoad()
		s.outcomes[key] = outcome
	}
	cmd := outcome.cmd
	cmd.Warnings = slices.Clone(cmd.Warnings) // Each panel may add its own.
	return cmd, outcome.err
}

// shareLoad makes all copies of the command decode its images only once between them.
func (c *Command) shareLoad() {
	load := c.load
	if load == nil {
		return
	}
	loaded := new(atomic.Bool)
	c.loadedForGroup = loaded
	c.load = sync.OnceValue(func() error {
		defer loaded.Store(true)
		return load()
	})
}
