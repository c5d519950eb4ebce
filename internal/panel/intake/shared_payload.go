package intake

import (
	"sync"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
)

// sharedPayload is the work on a large payload that one panel does for all that get it.
type sharedPayload struct {
	parser   *command.SharedPayload
	checksum func() retained.Sum
}

// SharePayload prepares a message to be delivered to several panels. If its
// payload is large, all copies of the message then share the work of reading it.
// That work is freed with the last copy. A small payload is cheaper to read again.
func (m *Message) SharePayload() {
	payload := m.Payload
	if len(payload) <= largePayload {
		return
	}
	m.shared = &sharedPayload{
		parser:   command.NewSharedPayload(payload),
		checksum: sync.OnceValue(func() retained.Sum { return retained.SumOf(payload) }),
	}
}

// savedPayloads does the same for the commands in the state file, where many
// panels may have saved one animation that was sent to their group.
type savedPayloads struct {
	mu sync.Mutex
	// byAddress is keyed by a payload's first byte. The store gives the same
	// memory to all panels that have saved the same large payload.
	byAddress map[*byte]*command.SharedPayload
}

// parserFor returns the parser that panels share for a saved payload, or nil if it is small.
func (s *savedPayloads) parserFor(payload []byte) *command.SharedPayload {
	if len(payload) <= largePayload {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byAddress == nil {
		s.byAddress = map[*byte]*command.SharedPayload{}
	}
	address := &payload[0]
	if s.byAddress[address] == nil {
		s.byAddress[address] = command.NewSharedPayload(payload)
	}
	return s.byAddress[address]
}

// ForgetSavedPayloads frees what the panels have shared while they restored
// their state. Call it once they have all been created.
func (s *Shared) ForgetSavedPayloads() {
	s.saved.mu.Lock()
	defer s.saved.mu.Unlock()
	s.saved.byAddress = nil
}
