package agent

import (
	"bytes"
	"encoding/json"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
)

const (
	// maxOneOffs bounds the results and events that wait for the broker.
	maxOneOffs = 16384
	// maxOneOffAge is how long one of them may wait before it is no longer worth sending.
	maxOneOffAge = time.Minute
)

// outbox holds what is to be published, in order. It is safe for concurrent use.
//
// It has two kinds of message. Of a retained topic only the latest value counts,
// and the outbox keeps that value, to send it again on each connection. A
// one-off, such as a result, is sent once.
type outbox struct {
	// wake is signalled when the queue may have something to take.
	wake chan struct{}

	mu    sync.Mutex
	queue []outboxEntry
	// oneOffs counts the one-offs in queue.
	oneOffs int
	// retained has every retained topic, in the order of their first values.
	retained []*retainedTopic
	byTopic  map[string]*retainedTopic
}

// retainedTopic is the latest value of a retained topic.
type retainedTopic struct {
	client.Message
	// queued is set while the topic has an entry in the queue. It never has two.
	queued bool
}

// outboxEntry is a place in the queue: a retained topic, or if that is nil, a one-off.
type outboxEntry struct {
	retained *retainedTopic
	oneOff   client.Message
	queuedAt time.Time
}

func newOutbox() *outbox {
	return &outbox{wake: make(chan struct{}, 1), byTopic: map[string]*retainedTopic{}}
}

// retain sets the value of a retained topic, and queues it if that is a change.
func (o *outbox) retain(topic string, payload []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	t, known := o.byTopic[topic]
	if known && bytes.Equal(t.Payload, payload) {
		return
	}
	if !known {
		t = &retainedTopic{Message: client.Message{Topic: topic, Retained: true}}
		o.byTopic[topic] = t
		o.retained = append(o.retained, t)
	}
	t.Payload = payload
	o.enqueueRetained(t)
}

// resendRetained queues every retained topic.
func (o *outbox) resendRetained() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, t := range o.retained {
		o.enqueueRetained(t)
	}
}

// enqueueRetained queues a topic unless it is queued already. The caller holds mu.
func (o *outbox) enqueueRetained(t *retainedTopic) {
	if t.queued {
		return
	}
	t.queued = true
	o.queue = append(o.queue, outboxEntry{retained: t})
	signal(o.wake)
}

// send queues a one-off that the broker does not retain.
func (o *outbox) send(topic string, payload []byte) {
	o.sendOnce(client.Message{Topic: topic, Payload: payload})
}

// sendOnce queues a one-off. Even if the broker is to retain the message, the
// outbox does not send it again.
func (o *outbox) sendOnce(m client.Message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.oneOffs >= maxOneOffs {
		// Dropping many at once keeps the cost of each call low.
		o.dropOldestOneOffs(maxOneOffs / 2)
	}
	o.oneOffs++
	o.queue = append(o.queue, outboxEntry{oneOff: m, queuedAt: time.Now()})
	signal(o.wake)
}

// dropOldestOneOffs removes n one-offs from the queue. The caller holds mu.
func (o *outbox) dropOldestOneOffs(n int) {
	var kept []outboxEntry
	for _, entry := range o.queue {
		if entry.retained == nil && n > 0 {
			n--
			o.oneOffs--
			continue
		}
		kept = append(kept, entry)
	}
	o.queue = kept
}

// take empties the queue, and returns the messages that are still worth sending.
func (o *outbox) take() []client.Message {
	o.mu.Lock()
	defer o.mu.Unlock()
	messages := make([]client.Message, 0, len(o.queue))
	for _, entry := range o.queue {
		if entry.retained != nil {
			entry.retained.queued = false
			messages = append(messages, entry.retained.Message)
		} else if time.Since(entry.queuedAt) < maxOneOffAge {
			messages = append(messages, entry.oneOff)
		}
	}
	o.queue = nil
	o.oneOffs = 0
	return messages
}

// mustJSON encodes a payload that has only strings and booleans, and so cannot fail.
func mustJSON(v any) []byte {
	payload, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return payload
}
