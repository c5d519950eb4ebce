package client

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

const (
	// qosAtLeastOnce is the quality of service of every message and subscription.
	qosAtLeastOnce = 1
	// subscribeFailure is the return code in a SUBACK for a refused filter.
	subscribeFailure = 0x80
	// filtersInError is how many of a subscription's filters an error lists.
	filtersInError = 2

	// lossReasonWait is how long a failed request waits to learn why the connection ended.
	lossReasonWait = 5 * time.Second
	// disconnectWaitMillis is how long Close gives paho to send DISCONNECT.
	disconnectWaitMillis = 250
)

// Message is a message from or to the broker.
type Message struct {
	Topic   string
	Payload []byte
	// Retained asks the broker to keep a published message. On a received message
	// it is set only if the broker replayed the message for a subscription.
	Retained bool
}

// Conn is one connection with a clean session: the broker keeps no
// subscriptions or queued messages for it once it ends.
type Conn struct {
	// URL is the broker that accepted the login.
	URL *url.URL
	// Stale is the error from reading the password or certificate files for this
	// login. If it is not nil, the login used what those files held earlier.
	Stale error

	paho mqtt.Client
	// patience is how long the broker may keep a request waiting while no data moves.
	patience time.Duration

	// lifetime is cancelled when the connection ends, which closes the socket.
	// Its cause is the reason given to the first call of end.
	lifetime context.Context
	end      context.CancelCauseFunc
	lost     chan error

	pending pendingRequests
	// lastPublish is what Flush waits for. A broker acknowledges messages in order.
	lastPublish mqtt.Token

	// stream is nil until the broker has accepted the login, so that no ping is sent before.
	stream atomic.Pointer[stream]
	// pinging is set while a ping waits to be written.
	pinging atomic.Bool
}

// Lost returns a channel that receives the reason if the connection ends
// without a call of Close or Abort.
func (c *Conn) Lost() <-chan error { return c.lost }

// Subscribe returns once the broker has agreed. Retained messages follow.
func (c *Conn) Subscribe(ctx context.Context, filters ...string) error {
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = qosAtLeastOnce
	}
	named := filters[:min(len(filters), filtersInError)]
	r := request{what: "the subscription to " + strings.Join(named, ", ")}
	token, err := c.submit(r, func() mqtt.Token { return c.paho.SubscribeMultiple(wanted, nil) })
	if err != nil {
		return err
	}
	if err := c.wait(ctx, token); err != nil {
		return err
	}

	// paho reports a refusal only in the result, and not as an error.
	granted := token.(*mqtt.SubscribeToken).Result()
	for _, filter := range filters {
		if granted[filter] == subscribeFailure {
			return fmt.Errorf("%w to %s; check its access rules", ErrRefused, filter)
		}
	}
	return nil
}

// Unsubscribe ends subscriptions, and returns once the broker has agreed.
func (c *Conn) Unsubscribe(ctx context.Context, filters ...string) error {
	r := request{what: "the end of a subscription"}
	token, err := c.submit(r, func() mqtt.Token { return c.paho.Unsubscribe(filters...) })
	if err != nil {
		return err
	}
	return c.wait(ctx, token)
}

// Publish sends a message without waiting for the broker's acknowledgement. On
// a slow link it blocks until paho has room. The payload is not copied.
//
// Only one goroutine at a time may call Publish and [Conn.Flush].
func (c *Conn) Publish(m Message) error {
	r := request{what: "a message", topic: m.Topic, size: len(m.Payload)}
	token, err := c.submit(r, func() mqtt.Token {
		return c.paho.Publish(m.Topic, qosAtLeastOnce, m.Retained, m.Payload)
	})
	if err != nil {
		return err
	}
	c.lastPublish = token
	return nil
}

// Flush waits until the broker has acknowledged everything that was published.
func (c *Conn) Flush(ctx context.Context) error {
	if c.lastPublish == nil {
		return nil
	}
	return c.wait(ctx, c.lastPublish)
}

// Close disconnects cleanly, so the broker does not send the will.
func (c *Conn) Close() {
	if c.lifetime.Err() == nil {
		c.paho.Disconnect(disconnectWaitMillis)
	}
	c.Abort()
}

// Abort closes the socket at once, so the broker sends the will. Any goroutine
// may call it, and it ends the calls that are waiting.
func (c *Conn) Abort() { c.end(errClosed) }

// submit hands a request to paho by calling send, and records it as pending.
// While a slow write blocks paho's queue, it calls send again for as long as
// the connection lasts.
func (c *Conn) submit(r request, send func() mqtt.Token) (mqtt.Token, error) {
	c.pending.noteAttempt(r)
	for c.lifetime.Err() == nil {
		r.token = send()
		if !hasFailed(r.token) {
			c.pending.add(r)
			return r.token, nil
		}
		if err := r.token.Error(); !isQueueTimeout(err) {
			return nil, c.awaitLossReason(err)
		}
	}
	return nil, context.Cause(c.lifetime)
}

// isQueueTimeout reports whether paho dropped a request, unsent, because its
// writer stayed busy for pahoQueueTimeout. paho exports no value for these
// errors, so their text is matched.
func isQueueTimeout(err error) bool {
	return strings.HasSuffix(err.Error(), "was broken by timeout")
}

// wait blocks until the broker answers a request, or the connection or ctx ends.
func (c *Conn) wait(ctx context.Context, token mqtt.Token) error {
	select {
	case <-token.Done():
	case <-c.lifetime.Done():
		// An answer that came just before the end still counts.
		if !isDone(token) {
			return context.Cause(c.lifetime)
		}
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := token.Error(); err != nil {
		return c.awaitLossReason(err)
	}
	return nil
}

// awaitLossReason returns the best error for a request that failed with err.
// When a connection ends, paho first fails its requests with a vague error and
// only then reports the reason, so this waits a little for that reason.
func (c *Conn) awaitLossReason(err error) error {
	select {
	case <-c.lifetime.Done():
		return context.Cause(c.lifetime)
	case <-time.After(lossReasonWait):
		return err
	}
}
