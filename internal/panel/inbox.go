package panel

import (
	"errors"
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

// reading is an air temperature, or why there is none.
type reading struct {
	celsius float64
	err     error
	replay  bool
}

// mail is all that has come since the last step.
type mail struct {
	messages []Message
	bytes    int
	ambient  *reading
}

// inbox is where other goroutines leave things for the panel's.
type inbox struct {
	wake chan struct{}

	mu   sync.Mutex
	mail mail
	// spare is the other of two lists that are used in turn.
	spare []Message
}

func (in *inbox) signal() {
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

// put queues a message. If the inbox is full the oldest frames make room, and
// are returned.
func (in *inbox) put(m Message) (dropped []Message, ok bool) {
	defer in.signal()
	in.mu.Lock()
	defer in.mu.Unlock()
	box := &in.mail
	for len(box.messages) >= maxInboxMessages || box.bytes+len(m.Payload) > maxInboxBytes {
		oldest := slices.IndexFunc(box.messages, isExpendable)
		if oldest < 0 || !isExpendable(m) && !slices.ContainsFunc(box.messages[oldest+1:], isExpendable) {
			return dropped, false // the newest frame stays
		}
		dropped = append(dropped, box.messages[oldest])
		box.bytes -= len(box.messages[oldest].Payload)
		box.messages = slices.Delete(box.messages, oldest, oldest+1)
	}
	box.messages = append(box.messages, m)
	box.bytes += len(m.Payload)
	return dropped, true
}

func isFrame(m Message) bool { return m.Command == topics.Frame }

// isExpendable reports whether any later frame would replace m.
func isExpendable(m Message) bool { return isFrame(m) && !command.MayBeTimed(m.Payload) }

func (in *inbox) report(r reading) {
	defer in.signal()
	in.mu.Lock()
	defer in.mu.Unlock()
	in.mail.ambient = &r
}

// take empties the inbox. The messages are valid until the next call.
func (in *inbox) take() mail {
	in.mu.Lock()
	defer in.mu.Unlock()
	taken := in.mail
	in.mail, in.spare = mail{messages: in.spare[:0]}, taken.messages
	return taken
}

// Deliver hands a command to the panel. It does not block.
func (p *Panel) Deliver(m Message) {
	if len(m.Payload) == 0 {
		return // it deletes a retained message
	}
	if len(m.Payload) > topics.MaxPayload {
		p.refuse(m.Command, command.ID(m.Payload), fmt.Errorf("the payload is %d bytes, and the limit is 8 MiB", len(m.Payload)))
		return
	}
	dropped, ok := p.inbox.put(m)
	for _, frame := range dropped {
		p.send(answer{name: topics.Frame, id: command.ID(frame.Payload), superseded: true})
	}
	if !ok {
		p.refuse(m.Command, command.ID(m.Payload), errors.New("commands are coming faster than the panel can take them"))
	}
}

// DeliverAmbient hands over a message from the panel's ambient topic.
func (p *Panel) DeliverAmbient(payload []byte, replay bool) {
	if len(payload) > 0 {
		celsius, err := command.Temperature(payload)
		p.inbox.report(reading{celsius, err, replay})
	}
}
