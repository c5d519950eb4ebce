package intake

import (
	"fmt"
	"slices"
	"sync"

	"ledagent/internal/command"
	"ledagent/internal/panel/retained"
	"ledagent/topics"
)

// These bound what may wait for a panel that is busy with its bus.
const (
	maxInboxMessages = 4096
	maxInboxBytes    = 2 * topics.MaxPayload
)

// Inbox is where other goroutines leave messages for the panel's goroutine.
// None of its methods blocks.
type Inbox struct {
	wake   chan struct{}
	answer func(topics.Result)

	mu       sync.Mutex
	messages []Message
	// bytes is the sum of the lengths of the payloads in messages.
	bytes int
	// spare is the slice that take returned last. It and messages swap at each
	// take, so that a stream allocates nothing.
	spare []Message
	// gathering is set while a round is under way, and keeps take from returning anything.
	gathering bool
	// ended is a finished round that the panel has not taken yet, or nil.
	ended *retained.Round
	// unseen is a round that the panel was too busy to take before the next began.
	unseen retained.Round
}

// Woken returns a channel that is signalled when there is work for [Intake.Run].
func (in *Inbox) Woken() <-chan struct{} { return in.wake }

// Wake signals the channel of [Inbox.Woken].
func (in *Inbox) Wake() {
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

// Deliver queues a message for the panel, or answers it with an error if it cannot.
func (in *Inbox) Deliver(m Message) {
	if len(m.Payload) > topics.MaxPayload {
		in.refuse(m, fmt.Sprintf("the payload is %d bytes, and the limit is 8 MiB", len(m.Payload)))
		return
	}
	// A raw frame is examined here, on the caller's goroutine. Under a flood that
	// overlaps with the transfer of the frame before, so the bus never waits for it.
	if m.Command == topics.Frame && len(m.Payload) <= largePayload && command.LooksRaw(m.Payload) {
		m.rawSum = retained.SumOf(m.Payload)
	}

	dropped, queued := in.put(m)
	in.Wake()
	for _, frame := range dropped {
		in.answer(topics.Result{Command: topics.Frame, ID: command.ID(frame.Payload), OK: true, Superseded: true})
	}
	if !queued && !m.Probed {
		in.refuse(m, "commands are coming faster than the panel can take them")
	}
}

func (in *Inbox) refuse(m Message, cause string) {
	in.answer(topics.Result{Command: m.Command, ID: command.ID(m.Payload), Error: cause})
}

// put queues a message. If the inbox is full, it drops the oldest frames to make
// room, and returns them.
func (in *Inbox) put(m Message) (dropped []Message, queued bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.messages) >= maxInboxMessages || in.bytes+len(m.Payload) > maxInboxBytes {
		oldest := oldestReplaced(in.messages, m, Message.isDroppable)
		if oldest < 0 {
			return dropped, false
		}
		dropped = append(dropped, in.messages[oldest])
		in.bytes -= len(in.messages[oldest].Payload)
		in.messages = slices.Delete(in.messages, oldest, oldest+1)
	}
	in.messages = append(in.messages, m)
	in.bytes += len(m.Payload)
	return dropped, true
}

// oldestReplaced returns the index of the oldest frame in a queue, provided that
// a newer frame replaces it: one further back, or the newcomer. Otherwise it
// returns -1, because the newest frame must never be dropped.
func oldestReplaced[T any](queue []T, newcomer T, isFrame func(T) bool) int {
	oldest := slices.IndexFunc(queue, isFrame)
	if oldest < 0 {
		return -1
	}
	if isFrame(newcomer) || slices.ContainsFunc(queue[oldest+1:], isFrame) {
		return oldest
	}
	return -1
}

// take empties the inbox, unless a round is under way. It also returns the round
// that has ended since the last call, if any. The messages are valid until the next call.
func (in *Inbox) take() ([]Message, *retained.Round) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.gathering {
		return nil, nil
	}
	messages, round := in.messages, in.ended
	in.messages = in.spare[:0]
	in.spare = messages
	in.bytes = 0
	in.ended = nil
	return messages, round
}

// BeginRound keeps all messages back until [Inbox.EndRound] or [Inbox.AbortRound],
// since a broker replays in any order.
func (in *Inbox) BeginRound() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.gathering = true
	in.dropReplays() // The round brings them again.
	if in.ended != nil {
		in.unseen = *in.ended
		in.ended = nil
	}
}

// EndRound hands a round and its replays to the panel.
func (in *Inbox) EndRound(round retained.Round) {
	defer in.Wake()
	in.mu.Lock()
	defer in.mu.Unlock()
	in.gathering = false
	in.ended = new(round.After(in.unseen))
	in.unseen = retained.Round{}
}

// AbortRound gives up the round that is under way, if any. Its replays are dropped,
// since part of them would take effect in the wrong order. Its live messages are not.
func (in *Inbox) AbortRound() {
	defer in.Wake()
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.gathering {
		in.gathering = false
		in.dropReplays()
	}
}

// dropReplays removes the replays from the inbox. The caller holds mu.
func (in *Inbox) dropReplays() {
	for _, m := range in.messages {
		if m.Replay {
			in.bytes -= len(m.Payload)
		}
	}
	in.messages = slices.DeleteFunc(in.messages, func(m Message) bool { return m.Replay })
}
