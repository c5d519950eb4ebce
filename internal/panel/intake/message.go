package intake

import (
	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
	"ledagent/internal/picture"
	"ledagent/topics"
)

// Message is a command as it came from the broker.
type Message struct {
	Command topics.Command
	// Page is the name in a page's topic.
	Page string
	// Group is empty on the panel's own topic.
	Group string
	// Payload is shared among the panels of a group, so nothing may write to it.
	Payload []byte
	// Replay is set on a retained message that came with a subscription.
	Replay bool
	// Probed marks the answer to a probe, which is no command. Retains is what the
	// broker retains on the topic, and no live message has come there since.
	Probed  bool
	Retains retained.Sum
	// Stamp is the agent's stamp, on a replay or a probe's answer.
	Stamp retained.Stamp

	// rawSum is the payload's checksum if [Inbox.Deliver] found that it looks like
	// a raw frame, and otherwise 0.
	rawSum retained.Sum
	// shared is set by [Message.SharePayload] on a large payload.
	shared *sharedPayload
	// answered becomes [job.answered].
	answered bool
	// firstPage becomes [command.Command.FirstPage].
	firstPage bool
}

// isRawFrame reports whether the payload is bare pixels for a panel of that format.
func (m Message) isRawFrame(f picture.Format) bool {
	if m.Command != topics.Frame {
		return false
	}
	if m.rawSum != 0 && f.RawDepth(len(m.Payload)) != 0 {
		return true
	}
	return command.IsRaw(m.Payload, f)
}

// isDroppable reports whether the message is a frame that any later frame would replace.
func (m Message) isDroppable() bool {
	return m.Command == topics.Frame && len(m.Payload) > 0 && !command.MayBeTimed(m.Payload)
}

func (m Message) checksum() retained.Sum {
	if m.rawSum != 0 {
		return m.rawSum
	}
	if m.shared != nil {
		return m.shared.checksum()
	}
	return retained.SumOf(m.Payload)
}

func (m Message) key() retained.Key {
	return retained.Key{Group: m.Group, Command: m.Command, Page: m.Page}
}

// identity returns the message as the ledger knows it.
func (m Message) identity() retained.Message {
	return retained.Message{Key: m.key(), Sum: m.checksum()}
}
