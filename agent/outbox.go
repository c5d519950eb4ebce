package agent

import (
	"bytes"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"ledagent/internal/mqtt/client"
)

const (
	// maxPassing bounds the results and events that wait for the broker.
	maxPassing = 16384
	// passingLife is how long one of them is still news.
	passingLife = time.Minute
)

// outbox holds what is to be published, in order. For a retained topic only the
// latest value counts, and all of them are sent again on each connection.
type outbox struct {
	wake chan struct{}

	mu       sync.Mutex
	queue    []parcel
	passing  int
	retained map[string]*kept
	// order lists the retained topics as they first came.
	order []*kept
}

type kept struct {
	client.Message
	queued bool
}

// parcel is a retained topic, or else a passing message.
type parcel struct {
	kept    *kept
	message client.Message
	at      time.Time
}

func newOutbox() *outbox {
	return &outbox{wake: make(chan struct{}, 1), retained: map[string]*kept{}}
}

func (o *outbox) signal() { signal(o.wake) }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// retain sets a retained topic, and publishes it if that is a change.
func (o *outbox) retain(topic string, payload []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	k := o.retained[topic]
	if k == nil {
		k = &kept{Message: client.Message{Topic: topic, Retained: true}}
		o.retained[topic], o.order = k, append(o.order, k)
	} else if bytes.Equal(k.Payload, payload) {
		return
	}
	k.Payload = payload
	o.enqueue(k)
}

func (o *outbox) retainJSON(topic string, v any) { o.retain(topic, mustJSON(v)) }

// mustJSON is for payloads of strings and booleans, which always encode.
func mustJSON(v any) []byte {
	payload, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return payload
}

func (o *outbox) enqueue(k *kept) {
	if !k.queued {
		k.queued = true
		o.queue = append(o.queue, parcel{kept: k})
		o.signal()
	}
}

// resend queues every retained topic.
func (o *outbox) resend() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, k := range o.order {
		o.enqueue(k)
	}
}

// send queues a message that is not retained.
func (o *outbox) send(topic string, payload []byte) {
	o.pass(client.Message{Topic: topic, Payload: payload})
}

// pass queues a message that is sent once. When too many wait, the oldest half goes.
func (o *outbox) pass(m client.Message) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.passing >= maxPassing {
		o.queue = slices.DeleteFunc(o.queue, func(p parcel) bool {
			drop := p.kept == nil && o.passing > maxPassing/2
			if drop {
				o.passing--
			}
			return drop
		})
	}
	o.passing++
	o.queue = append(o.queue, parcel{message: m, at: time.Now()})
	o.signal()
}

// take empties the outbox.
func (o *outbox) take() []client.Message {
	o.mu.Lock()
	defer o.mu.Unlock()
	messages := make([]client.Message, 0, len(o.queue))
	for _, p := range o.queue {
		if p.kept != nil {
			p.kept.queued = false
			messages = append(messages, p.kept.Message)
		} else if time.Since(p.at) < passingLife {
			messages = append(messages, p.message)
		}
	}
	o.queue, o.passing = nil, 0
	return messages
}
