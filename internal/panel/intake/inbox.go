package intake

import (
	"fmt"
	"slices"
	"sync"

	"ledagent/internal/command"
	"ledagent/internal/picture"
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
	// Page is the name in a page's topic.
	Page string
	// Group is empty on the panel's own topic.
	Group string
	// Payload is shared, and never written to.
	Payload []byte
	// Replay is set on a retained message that came with the subscription.
	Replay bool
	// Checked makes it no command, but word that the broker has been asked what it
	// retains on the topic, since the last live message there.
	Checked bool

	// rawSum is the checksum of a frame that is known to look raw, or else 0.
	rawSum uint64
	// firstPage is for [command.Command.FirstPage].
	firstPage bool
}

func (m Message) isRaw(f picture.Format) bool {
	return m.Command == topics.Frame && (m.rawSum != 0 && f.RawDepth(len(m.Payload)) != 0 || command.IsRaw(m.Payload, f))
}

func (m Message) checksum() uint64 {
	if m.rawSum != 0 {
		return m.rawSum
	}
	return checksum(m.Payload)
}

func (m Message) route() route { return route{m.Group, m.Command, m.Page} }

// Inbox is where other goroutines leave messages for the panel's.
type Inbox struct {
	wake   chan struct{}
	answer func(topics.Result)

	mu       sync.Mutex
	messages []Message
	bytes    int
	// spare is the other of two lists that are used in turn.
	spare []Message
	// gathering is set during a round, and round once it is over.
	gathering bool
	round     *Round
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
func isExpendable(m Message) bool {
	return m.Command == topics.Frame && len(m.Payload) > 0 && !command.MayBeTimed(m.Payload)
}

// BeginRound keeps all messages back until [Inbox.EndRound], since a broker
// replays in any order.
func (in *Inbox) BeginRound() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.gathering = true
	in.dropReplays() // they come again
}

// EndRound ends a round, or gives it up if that is nil.
func (in *Inbox) EndRound(round *Round) {
	defer in.Wake()
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.gathering = false; round == nil {
		in.dropReplays()
	} else if in.round != nil && in.round.Reconnect { // the panel has not had that one yet
		round = in.round
	}
	in.round = round
}

// StopGathering gives up a round that is under way.
func (in *Inbox) StopGathering() {
	in.mu.Lock()
	gathering := in.gathering
	if in.mu.Unlock(); gathering {
		in.EndRound(nil)
	}
}

func (in *Inbox) dropReplays() {
	in.messages = slices.DeleteFunc(in.messages, func(m Message) bool {
		if m.Replay {
			in.bytes -= len(m.Payload)
		}
		return m.Replay
	})
}

// take empties the inbox. The messages are valid until the next call.
func (in *Inbox) take() (messages []Message, round *Round) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.gathering {
		return nil, nil
	}
	in.messages, in.spare, in.bytes, in.round, round = in.spare[:0], in.messages, 0, nil, in.round
	return in.spare, round
}

// Deliver hands a command to the panel. It does not block.
func (in *Inbox) Deliver(m Message) {
	refuse := func(cause string) {
		in.answer(topics.Result{Command: m.Command, ID: command.ID(m.Payload), Error: cause})
	}
	if len(m.Payload) > topics.MaxPayload {
		refuse(fmt.Sprintf("the payload is %d bytes, and the limit is 8 MiB", len(m.Payload)))
		return
	}
	// Under a flood this runs during a transfer, and not while the bus waits.
	if m.Command == topics.Frame && len(m.Payload) <= largePayload && command.LooksRaw(m.Payload) {
		m.rawSum = checksum(m.Payload)
	}
	dropped, ok := in.put(m)
	for _, frame := range dropped {
		in.answer(topics.Result{Command: topics.Frame, ID: command.ID(frame.Payload), OK: true, Superseded: true})
	}
	if !ok && !m.Checked {
		refuse("commands are coming faster than the panel can take them")
	}
}
