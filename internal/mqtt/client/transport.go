package client

import (
	"bufio"
	"context"
	"crypto/tls"
	"net"
	"net/url"
	"os"
	"time"

	"golang.org/x/net/proxy"

	"ledagent/internal/mqtt/resolve"
)

// openTransport opens the stream that MQTT runs over. paho could do this, but it
// would not find .local names, would apply one fixed time limit, and would hide
// the socket from the watchdog.
func (c *Conn) openTransport(config *tls.Config) (net.Conn, error) {
	dial := dialFunc(c.dialTCP)
	switch c.URL.Scheme {
	case "ws", "wss":
		return openWebSocket(c.lifetime, c.URL, config, dial)
	case "ssl", "mqtts":
		return openTLS(c.lifetime, c.URL, config, dial)
	default:
		return proxy.FromEnvironmentUsing(dial).Dial("tcp", c.URL.Host)
	}
}

// dialTCP connects to the broker or to a proxy, and starts the watchdog. The
// socket is closed when the connection's lifetime ends.
func (c *Conn) dialTCP(_, address string) (net.Conn, error) {
	timeout := min(c.patience, DefaultPatience) / 2
	conn, err := resolve.Dial(c.lifetime, address, timeout)
	if err != nil {
		return nil, err
	}
	socket := newCountingSocket(conn)
	context.AfterFunc(c.lifetime, func() { socket.Close() })
	go c.watch(socket)
	return socket, nil
}

// dialFunc makes a function into a [proxy.Dialer].
type dialFunc func(network, address string) (net.Conn, error)

func (f dialFunc) Dial(network, address string) (net.Conn, error) { return f(network, address) }

// openTLS connects and completes the handshake. A nil config trusts the system's certificates.
func openTLS(ctx context.Context, u *url.URL, config *tls.Config, dialer proxy.Dialer) (net.Conn, error) {
	// As in paho, only the lower-case variable sends TLS through a proxy.
	if os.Getenv("all_proxy") != "" {
		dialer = proxy.FromEnvironmentUsing(dialer)
	}
	conn, err := dialer.Dial("tcp", u.Host)
	if err != nil {
		return nil, err
	}

	if config == nil {
		config = &tls.Config{}
	} else {
		config = config.Clone()
	}
	config.ServerName = u.Hostname()
	secure := tls.Client(conn, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		return nil, err
	}
	return secure, nil
}

// stream is the connection as paho sees it. Reads are buffered, because paho
// makes three for each packet. paho's deadlines are ignored, because the
// watchdog decides when a connection has failed.
type stream struct {
	net.Conn
	reader *bufio.Reader
}

func newStream(conn net.Conn) *stream {
	return &stream{Conn: conn, reader: bufio.NewReader(conn)}
}

func (s *stream) Read(p []byte) (int, error)     { return s.reader.Read(p) }
func (*stream) SetDeadline(time.Time) error      { return nil }
func (*stream) SetWriteDeadline(time.Time) error { return nil }
