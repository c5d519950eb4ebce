// Package client is a thin layer over paho: one connection to a broker, with
// errors that name their cause. No exchange has a flat time limit: a connection
// ends when it stops making progress, however slow it is until then.
//
// It leaves reconnecting to its caller. paho's own would hide a wrong password
// and replay old messages in random order.
package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"ledagent/internal/settings"
)

const (
	// DefaultPatience is how long a broker may keep a request waiting while nothing moves.
	DefaultPatience = 15 * time.Second

	qos = 1
	// handOver is how long paho may block a call before we look whether the
	// connection still stands, which paho does not.
	handOver = time.Second
	// causeWait is how long a failed request waits to hear why the connection ended.
	causeWait = 5 * time.Second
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
	// Largest is the size of the largest message to be published, if that is known.
	Largest int
	// Receive is called for one message at a time, and must not block.
	Receive func(Message)
}

// Conn is a connection with no stored broker state.
type Conn struct {
	URL *url.URL
	// Stale says why the login is an earlier one than its files hold now, if it is.
	Stale error

	client   mqtt.Client
	patience time.Duration
	// life ends with the connection, and has the cause.
	life   context.Context
	end    context.CancelCauseFunc
	lost   chan error
	last   mqtt.Token
	ledger ledger
	// stream is set once the broker has accepted the login.
	stream  atomic.Pointer[stream]
	pinging atomic.Bool
}

// Dial connects to the first of the broker's URLs that works. It reads the
// files of the password and the certificates again.
func Dial(ctx context.Context, o Options) (*Conn, error) {
	var stale error
	o.Broker, stale = o.Broker.Reread()
	var errs []error
	for _, u := range o.Broker.URLs {
		conn, err := dial(ctx, u, o)
		if errors.Is(err, packets.ErrorRefusedIDRejected) && o.Largest > 0 {
			o.Largest = 0 // that is how Mosquitto refuses a keep-alive over its max_keepalive
			conn, err = dial(ctx, u, o)
		}
		if err == nil {
			conn.Stale = stale
			return conn, nil
		}
		if errs = append(errs, fmt.Errorf("%s: %w", u, explain(err))); ctx.Err() != nil {
			break
		}
	}
	if len(errs) == 0 {
		return nil, errors.New("no broker is configured")
	}
	return nil, errors.Join(append(errs, stale)...)
}

func dial(ctx context.Context, u *url.URL, o Options) (*Conn, error) {
	c := &Conn{URL: u, patience: cmp.Or(o.Broker.Patience, DefaultPatience), lost: make(chan error, 1)}
	c.life, c.end = context.WithCancelCause(context.Background())
	var opened *stream
	options := mqtt.NewClientOptions().
		SetClientID(o.ClientID).
		SetUsername(o.Broker.Username).
		SetPassword(o.Broker.Password).
		SetProtocolVersion(4).
		SetLogger(slog.New(slog.DiscardHandler)). // by default paho formats every debug line, and then drops it
		SetAutoReconnect(false).
		SetWriteTimeout(handOver).
		SetKeepAlive(declaredKeepAlive(c.patience, o.Largest)).
		SetPingTimeout(math.MaxInt64).
		SetMaxIncomingPacketSize(maxPacket).
		SetCustomOpenConnectionFn(func(*url.URL, mqtt.ClientOptions) (net.Conn, error) {
			conn, err := c.open(o.Broker.TLS)
			if err != nil {
				return nil, err
			}
			opened = newStream(conn)
			return opened, nil
		}).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { c.end(c.explainLoss(err)) }).
		SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
			o.Receive(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained()})
		})
	options.Servers = []*url.URL{u}
	if o.Will != nil {
		options.SetBinaryWill(o.Will.Topic, o.Will.Payload, qos, o.Will.Retained)
	}
	c.client = mqtt.NewClient(options)

	login := c.client.Connect()
	c.ledger.add(request{token: login, what: "the login"})
	context.AfterFunc(c.life, func() {
		if cause := context.Cause(c.life); !errors.Is(cause, errClosed) {
			c.lost <- cause
		}
		<-login.Done()
		c.client.Disconnect(0) // paho takes no notice of a socket that is closed under it
	})
	select {
	case <-login.Done():
	case <-ctx.Done():
		c.end(ctx.Err())
		return nil, ctx.Err()
	}
	if err := login.Error(); err != nil {
		c.end(err)
		return nil, context.Cause(c.life)
	}
	c.stream.Store(opened)
	return c, nil
}

// submit hands a request to paho, which gives up if a slow write is in the way.
func (c *Conn) submit(r request, call func() mqtt.Token) (mqtt.Token, error) {
	c.ledger.offer(r)
	for c.life.Err() == nil {
		r.token = call()
		if !finished(r.token) || r.token.Error() == nil {
			c.ledger.add(r)
			return r.token, nil
		}
		if err := r.token.Error(); !strings.HasSuffix(err.Error(), "was broken by timeout") { // it has no variable
			return nil, c.cause(err)
		}
	}
	return nil, context.Cause(c.life)
}

func (c *Conn) wait(ctx context.Context, t mqtt.Token) error {
	select {
	case <-t.Done():
	case <-c.life.Done():
		if !finished(t) {
			return context.Cause(c.life)
		}
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := t.Error(); err != nil {
		return c.cause(err)
	}
	return nil
}

// cause prefers the reason that the connection ended, which paho gives only
// after it has failed the requests.
func (c *Conn) cause(err error) error {
	select {
	case <-c.life.Done():
		return context.Cause(c.life)
	case <-time.After(causeWait):
		return err
	}
}

// Lost gets the cause if the connection ends by itself.
func (c *Conn) Lost() <-chan error { return c.lost }

// Subscribe returns once the broker has agreed. Retained messages follow.
func (c *Conn) Subscribe(ctx context.Context, filters ...string) error {
	wanted := map[string]byte{}
	for _, f := range filters {
		wanted[f] = qos
	}
	r := request{what: "the subscription to " + strings.Join(filters[:min(len(filters), 2)], ", ")}
	token, err := c.submit(r, func() mqtt.Token { return c.client.SubscribeMultiple(wanted, nil) })
	if err != nil {
		return err
	}
	if err := c.wait(ctx, token); err != nil {
		return err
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
	token, err := c.submit(request{what: "the end of a subscription"}, func() mqtt.Token { return c.client.Unsubscribe(filters...) })
	if err != nil {
		return err
	}
	return c.wait(ctx, token)
}

// Publish sends a message without waiting for the broker's answer, though it
// waits for room on a slow link. The payload is not copied. It and [Conn.Flush]
// are for one goroutine at a time.
func (c *Conn) Publish(m Message) error {
	r := request{what: "a message", topic: m.Topic, size: len(m.Payload)}
	token, err := c.submit(r, func() mqtt.Token { return c.client.Publish(m.Topic, qos, m.Retained, m.Payload) })
	if err == nil {
		c.last = token
	}
	return err
}

// Flush waits until the broker has everything that was published.
func (c *Conn) Flush(ctx context.Context) error {
	if c.last == nil {
		return nil
	}
	return c.wait(ctx, c.last)
}

// Close disconnects cleanly, so the broker does not send the will.
func (c *Conn) Close() {
	if c.life.Err() == nil {
		c.client.Disconnect(250)
	}
	c.Abort()
}

// Abort hangs up at once, so the broker sends the will. Any goroutine may call
// it, and it ends the calls that wait.
func (c *Conn) Abort() { c.end(errClosed) }
