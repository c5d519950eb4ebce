package intake

import (
	"fmt"
	"slices"
	"sync"

	"ledagent/internal/command"
	"ledagent/topics"
)

// What may wait for a panel that is busy with its bus.
const (
	maxInboxMessages = 4096
	maxInboxBytes    = 2 * topics.MaxPayload
)

// Message is a command as it came from the broker.
type Message struct {
	Command topics.Command
	// Group is empty on the panel's own topic.
	Group string
	// Payload is shared, and never written to.
	Payload []byte
	// Replay is set on a retained message that came with the subscription.
	Replay bool
}

func (m Message) route() route { return route{m.Group, m.Command} }

// Inbox is where other goroutines leave messages for the panel's.
type Inbox struct {
	wake   chan struct{}
	answer func(topics.Result)

	mu       sync.Mutex
	messages []Message
	bytes    int
	// spare is the other of two lists that are used in turn.
	spare []Message
}

// Woken gets a signal when there is work for [Intake.Run].
func (in *Inbox) Woken() <-chan struct{} { return in.wake }

// Wake sends that signal.
func (in *Inbox) Wake() {
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

// put queues a message. If the inbox is full the oldest frames make room, and
// are returned.
func (in *Inbox) put(m Message) (dropped []Message, ok bool) {
	defer in.Wake()
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.messages) >= maxInboxMessages || in.bytes+len(m.Payload) > maxInboxBytes {
		oldest := slices.IndexFunc(in.messages, isExpendable)
		if oldest < 0 || !isExpendable(m) && !slices.ContainsFunc(in.messages[oldest+1:], isExpendable) {
			return dropped, false // the newest frame stays
		}
		dropped = append(dropped, in.messages[oldest])
		in.bytes -= len(in.messages[oldest].Payload)
		in.messages = slices.Delete(in.messages, oldest, oldest+1)
	}
	in.messages = append(in.messages, m)
	in.bytes += len(m.Payload)
	return dropped, true
}

// isExpendable reports whether any later frame would replace m.
func isExpendable(m Message) bool { return m.Command == topics.Frame && !command.MayBeTimed(m.Payload) }

// take empties the inbox. The messages are valid until the next call.
func (in *Inbox) take() []Message {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.messages, in.spare, in.bytes = in.spare[:0], in.messages, 0
	return in.spare
}

// Deliver hands a command to the panel. It does not block.
func (in *Inbox) Deliver(m Message) {
	refuse := func(cause string) {
		in.answer(topics.Result{Command: m.Command, ID: command.ID(m.Payload), Error: cause})
	}
	if len(m.Payload) == 0 {
		return // it deletes a retained message
	}
	if len(m.Payload) > topics.MaxPayload {
		refuse(fmt.Sprintf("the payload is %d bytes, and the limit is 8 MiB", len(m.Payload)))
		return
	}
	dropped, ok := in.put(m)
	for _, frame := range dropped {
		in.answer(topics.Result{Command: topics.Frame, ID: command.ID(frame.Payload), OK: true, Superseded: true})
	}
	if !ok {
		refuse("commands are coming faster than the panel can take them")
	}
}
