package client

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"sync"
	"time"

	"github.com/gorilla/websocket"
	"golang.org/x/net/proxy"

	"ledagent/internal/mqtt/resolve"
)

// open makes the connection that MQTT runs over. paho would do it with the
// system's resolver, under one flat time limit, and out of sight of the watchdog.
func (c *Conn) open(config *tls.Config) (net.Conn, error) {
	switch c.URL.Scheme {
	case "ws", "wss":
		return openWebSocket(c.life, c.URL, config, dialFunc(c.dialWire))
	case "ssl", "mqtts":
		return openTLS(c.life, c.URL, config, dialFunc(c.dialWire))
	default:
		return proxy.FromEnvironmentUsing(dialFunc(c.dialWire)).Dial("tcp", c.URL.Host)
	}
}

// dialWire connects to the broker or a proxy, and starts the watchdog.
func (c *Conn) dialWire(_, address string) (net.Conn, error) {
	conn, err := resolve.Dial(c.life, address, min(c.patience, DefaultPatience)/2)
	if err != nil {
		return nil, err
	}
	w := newWire(conn)
	context.AfterFunc(c.life, func() { w.Close() })
	go c.watch(w)
	return w, nil
}

type dialFunc func(network, address string) (net.Conn, error)

func (f dialFunc) Dial(network, address string) (net.Conn, error) { return f(network, address) }

func openTLS(ctx context.Context, u *url.URL, config *tls.Config, dialer proxy.Dialer) (net.Conn, error) {
	if os.Getenv("all_proxy") != "" { // as in paho, ALL_PROXY alone does not divert TLS
		dialer = proxy.FromEnvironmentUsing(dialer)
	}
	conn, err := dialer.Dial("tcp", u.Host)
	if err != nil {
		return nil, err
	}
	if config = config.Clone(); config == nil {
		config = &tls.Config{}
	}
	config.ServerName = u.Hostname()
	secure := tls.Client(conn, config)
	return secure, secure.HandshakeContext(ctx)
}

func openWebSocket(ctx context.Context, u *url.URL, config *tls.Config, dial dialFunc) (net.Conn, error) {
	dialer := websocket.Dialer{
		NetDial: dial, Proxy: http.ProxyFromEnvironment, TLSClientConfig: config, Subprotocols: []string{"mqtt"},
	}
	ws, response, err := dialer.DialContext(ctx, u.String(), nil) //nolint:bodyclose // it is a copy in memory
	if errors.Is(err, websocket.ErrBadHandshake) && response != nil {
		return nil, fmt.Errorf("the server answers with status %d, not WebSockets; check the URL's path (%w)", response.StatusCode, err)
	}
	if err != nil {
		return nil, err
	}
	return &webSocket{Conn: ws.NetConn(), ws: ws}, nil
}

// webSocket turns WebSocket messages into a stream of bytes.
type webSocket struct {
	net.Conn
	ws      *websocket.Conn
	message io.Reader
	writing sync.Mutex
}

func (w *webSocket) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		if w.message == nil {
			if _, w.message, err = w.ws.NextReader(); err != nil {
				break
			}
		}
		if n, err = w.message.Read(p); errors.Is(err, io.EOF) {
			w.message, err = nil, nil
		}
	}
	return n, err
}

func (w *webSocket) Write(p []byte) (int, error) {
	w.writing.Lock()
	defer w.writing.Unlock()
	if err := w.ws.WriteMessage(websocket.BinaryMessage, p); err != nil {
		return 0, err
	}
	return len(p), nil
}

// stream is the connection as paho gets it. Reads are buffered, since paho makes
// three for each packet, and paho's flat deadlines are left to the watchdog.
type stream struct {
	net.Conn
	reader *bufio.Reader
}

func newStream(conn net.Conn) *stream { return &stream{conn, bufio.NewReader(conn)} }

func (s *stream) Read(p []byte) (int, error)     { return s.reader.Read(p) }
func (*stream) SetDeadline(time.Time) error      { return nil }
func (*stream) SetWriteDeadline(time.Time) error { return nil }
