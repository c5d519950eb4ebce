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
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"

	"ledagent/internal/settings"
)

const (
	// DefaultPatience is how long a broker may keep a request waiting while no data moves.
	DefaultPatience = 15 * time.Second

	// protocolMQTT311 pins the version. Otherwise paho tries a refused login again with MQTT 3.1.
	protocolMQTT311 = 4
	// pahoQueueTimeout is how long paho may block a call while its writer is busy.
	// paho does not notice during that wait that the connection has ended, so
	// [Conn.submit] keeps the wait short, checks, and calls again.
	pahoQueueTimeout = time.Second
	// maxIncomingPacket is far above the agent's payload limit. A larger packet
	// drops the connection, and a retained one would do so after every reconnect.
	maxIncomingPacket = 64 << 20
)

// Options describes a connection.
type Options struct {
	Broker   settings.Broker
	ClientID string
	// Will is what the broker publishes if the connection is lost.
	Will *Message
	// Largest is the size of the largest message that will be published, or 0 if
	// that is not known. The keep-alive is made long enough to upload it.
	Largest int
	// Receive is called for one message at a time, and must not block.
	Receive func(Message)
}

// Dial connects to the first of the broker's URLs that works. Each call reads
// the password and certificate files again, so that they can be replaced while
// the program runs.
func Dial(ctx context.Context, o Options) (*Conn, error) {
	if len(o.Broker.URLs) == 0 {
		return nil, errors.New("no broker is configured")
	}
	broker, rereadErr := o.Broker.Reread()
	o.Broker = broker

	var errs []error
	for _, u := range o.Broker.URLs {
		conn, err := dialURL(ctx, u, o)
		if errors.Is(err, packets.ErrorRefusedIDRejected) && o.Largest > 0 {
			// Mosquitto answers "identifier rejected" to a keep-alive above its
			// max_keepalive, so try again with the ordinary keep-alive.
			o.Largest = 0
			conn, err = dialURL(ctx, u, o)
		}
		if err == nil {
			conn.Stale = rereadErr
			return conn, nil
		}
		errs = append(errs, fmt.Errorf("%s: %w", u, explainDialError(err)))
		if ctx.Err() != nil {
			break
		}
	}
	errs = append(errs, rereadErr)
	return nil, errors.Join(errs...)
}

// dialURL connects to one broker and logs in.
func dialURL(ctx context.Context, u *url.URL, o Options) (*Conn, error) {
	c := &Conn{
		URL:      u,
		patience: cmp.Or(o.Broker.Patience, DefaultPatience),
		lost:     make(chan error, 1),
	}
	c.lifetime, c.end = context.WithCancelCause(context.Background())

	// paho's goroutine sets opened before it completes the login token.
	var opened *stream
	options := c.pahoOptions(o)
	options.SetCustomOpenConnectionFn(func(*url.URL, mqtt.ClientOptions) (net.Conn, error) {
		conn, err := c.openTransport(o.Broker.TLS)
		if err != nil {
			return nil, err
		}
		opened = newStream(conn)
		return opened, nil
	})
	c.paho = mqtt.NewClient(options)

	login := c.paho.Connect()
	c.pending.add(request{token: login, what: "the login"})
	context.AfterFunc(c.lifetime, func() { c.cleanUp(login) })

	select {
	case <-login.Done():
	case <-ctx.Done():
		c.end(ctx.Err())
		return nil, ctx.Err()
	}
	if err := login.Error(); err != nil {
		// If the watchdog ended the connection first, its reason is the one kept.
		c.end(err)
		return nil, context.Cause(c.lifetime)
	}
	c.stream.Store(opened)
	return c, nil
}

// pahoOptions configures paho for a single connection that it neither times
// out nor reconnects.
func (c *Conn) pahoOptions(o Options) *mqtt.ClientOptions {
	options := mqtt.NewClientOptions()
	options.Servers = []*url.URL{c.URL}
	options.SetClientID(o.ClientID)
	options.SetUsername(o.Broker.Username)
	options.SetPassword(o.Broker.Password)
	if o.Will != nil {
		options.SetBinaryWill(o.Will.Topic, o.Will.Payload, qosAtLeastOnce, o.Will.Retained)
	}

	options.SetProtocolVersion(protocolMQTT311)
	options.SetAutoReconnect(false)
	options.SetWriteTimeout(pahoQueueTimeout)
	options.SetKeepAlive(declaredKeepAlive(c.patience, o.Largest))
	options.SetPingTimeout(math.MaxInt64) // the watchdog decides when a ping is overdue
	options.SetMaxIncomingPacketSize(maxIncomingPacket)
	// paho's default logger formats every debug line before it drops it.
	options.SetLogger(slog.New(slog.DiscardHandler))

	options.SetConnectionLostHandler(func(_ mqtt.Client, err error) {
		c.end(c.explainLoss(err))
	})
	options.SetDefaultPublishHandler(func(_ mqtt.Client, m mqtt.Message) {
		o.Receive(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained()})
	})
	return options
}

// cleanUp runs once the connection has ended. It reports the loss, unless the
// caller closed the connection, and stops paho's goroutines.
func (c *Conn) cleanUp(login mqtt.Token) {
	reason := context.Cause(c.lifetime)
	if !errors.Is(reason, errClosed) {
		c.lost <- reason
	}
	// paho does not stop by itself when its socket is closed from our side, and
	// Disconnect has nothing to stop until the login has finished.
	<-login.Done()
	c.paho.Disconnect(0)
}
