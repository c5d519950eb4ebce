// Package link is a thin layer over paho: one connection to a broker, with
// errors that name their cause.
//
// It leaves reconnecting to its caller. paho's own would hide a wrong password
// and replay old messages in random order.
package link

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"ledagent/internal/settings"
)

const (
	qos = 1
	// timeout bounds each exchange with the broker.
	timeout   = 10 * time.Second
	dialLimit = 5 * time.Second
	keepAlive = 20 * time.Second
	// maxPacket is far above the payload limit, because passing it drops the
	// connection, and a retained message would do that for ever.
	maxPacket = 64 << 20

	subscribeFailure = 0x80
)

// Message is a message from or to the broker.
type Message struct {
	Topic   string
	Payload []byte
	// Retained is set on a received message only if it came with a subscription.
	Retained bool
}

// Options describes a connection.
type Options struct {
	Broker   settings.Broker
	ClientID string
	// Will is what the broker publishes if the connection is lost.
	Will *Message
	// Receive is called for one message at a time, and must not block.
	Receive func(Message)
}

// Conn is a connection with no stored broker state.
type Conn struct {
	URL    *url.URL
	client mqtt.Client
	lost   chan error
	last   mqtt.Token
}

// Dial connects to the first of the broker's URLs that works.
func Dial(ctx context.Context, o Options) (*Conn, error) {
	var errs []error
	for _, u := range o.Broker.URLs {
		conn, err := dial(ctx, u, o)
		if err == nil {
			return conn, nil
		}
		if errs = append(errs, fmt.Errorf("%s: %w", u, explain(err))); ctx.Err() != nil {
			break
		}
	}
	if len(errs) == 0 {
		return nil, errors.New("no broker is configured")
	}
	return nil, errors.Join(errs...)
}

func dial(ctx context.Context, u *url.URL, o Options) (*Conn, error) {
	c := &Conn{URL: u, lost: make(chan error, 1)}
	options := mqtt.NewClientOptions().
		SetClientID(o.ClientID).
		SetUsername(o.Broker.Username).
		SetPassword(o.Broker.Password).
		SetTLSConfig(o.Broker.TLS).
		SetProtocolVersion(4).
		SetLogger(slog.New(slog.DiscardHandler)). // by default paho formats every debug line, and then drops it
		SetAutoReconnect(false).
		SetConnectTimeout(dialLimit).
		SetWriteTimeout(timeout).
		SetKeepAlive(keepAlive).
		SetMaxIncomingPacketSize(maxPacket).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { c.lost <- explainLoss(err) }).
		SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
			o.Receive(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained()})
		})
	options.Servers = []*url.URL{u}
	if o.Will != nil {
		options.SetBinaryWill(o.Will.Topic, o.Will.Payload, qos, o.Will.Retained)
	}
	c.client = mqtt.NewClient(options)
	if err := wait(ctx, c.client.Connect()); err != nil {
		c.client.Disconnect(0)
		return nil, err
	}
	return c, nil
}

func wait(ctx context.Context, t mqtt.Token) error {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	select {
	case <-t.Done():
		return t.Error()
	case <-timer.C:
		return errors.New("the broker does not answer")
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Lost gets the cause if the connection ends by itself.
func (c *Conn) Lost() <-chan error { return c.lost }

// ErrRefused reports a subscription that the broker does not allow.
var ErrRefused = errors.New("the broker refused the subscription")

// Subscribe returns once the broker has agreed. Retained messages follow.
func (c *Conn) Subscribe(ctx context.Context, filters ...string) error {
	wanted := map[string]byte{}
	for _, f := range filters {
		wanted[f] = qos
	}
	token := c.client.SubscribeMultiple(wanted, nil)
	if err := wait(ctx, token); err != nil {
		return fmt.Errorf("subscribing: %w", err)
	}
	// paho reports a refusal only in the result.
	granted := token.(*mqtt.SubscribeToken).Result()
	for _, f := range filters {
		if granted[f] == subscribeFailure {
			return fmt.Errorf("%w to %s; check its access rules", ErrRefused, f)
		}
	}
	return nil
}

// Unsubscribe ends subscriptions.
func (c *Conn) Unsubscribe(ctx context.Context, filters ...string) error {
	return wait(ctx, c.client.Unsubscribe(filters...))
}

// Publish sends a message without waiting for the broker. The payload is not
// copied. It and [Conn.Flush] are for one goroutine at a time.
func (c *Conn) Publish(m Message) error {
	c.last = c.client.Publish(m.Topic, qos, m.Retained, m.Payload)
	select {
	case <-c.last.Done():
		return c.last.Error()
	default:
		return nil
	}
}

// Flush waits until the broker has everything that was published.
func (c *Conn) Flush(ctx context.Context) error {
	if c.last == nil {
		return nil
	}
	return wait(ctx, c.last)
}

// Close disconnects cleanly, so the broker does not send the will.
func (c *Conn) Close() { c.client.Disconnect(250) }
