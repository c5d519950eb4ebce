package mqtttest

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"ledagent/internal/settings"
)

// Schemes has one scheme for each transport.
var Schemes = []string{"tcp", "ssl", "ws", "wss"}

// Relay stands in front of a broker.
type Relay struct {
	// Broker is how to reach the relay.
	settings.Broker
	frozen atomic.Bool
	newest atomic.Pointer[relayedClient]
}

// Cut hangs up on the newest client.
func (r *Relay) Cut() { r.newest.Load().hangUp() }

// Freeze makes the relay drop every byte from now on, and close nothing.
func (r *Relay) Freeze() { r.frozen.Store(true) }

// Start starts a relay that lasts as long as the test.
func Start(t *testing.T, broker *url.URL, f Faults) *Relay {
	t.Helper()
	r, ctx, scheme := &Relay{}, t.Context(), cmp.Or(f.Scheme, "tcp")
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tcp.Close() })
	r.URLs = []*url.URL{{Scheme: scheme, Host: tcp.Addr().String()}}
	var listener net.Listener = slowListener{tcp, r, f.Rate}
	if scheme == "ssl" || scheme == "wss" {
		donor := httptest.NewTLSServer(nil) // it has a certificate for loopback
		donor.Close()
		r.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
		r.TLS.RootCAs.AddCert(donor.Certificate())
		listener = tls.NewListener(listener, &tls.Config{Certificates: donor.TLS.Certificates})
	}

	serve := func(conn net.Conn) {
		upstream, err := net.Dial("tcp", broker.Host)
		if err != nil {
			conn.Close()
			return
		}
		c := &relayedClient{Faults: f, conn: conn, upstream: upstream, relay: r}
		r.newest.Store(c)
		defer context.AfterFunc(ctx, c.hangUp)()
		c.serve()
	}
	if scheme == "ws" || scheme == "wss" {
		go http.Serve(listener, upgrade(serve)) //nolint:errcheck // it ends with the listener
		return r
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serve(conn)
		}
	}()
	return r
}

func upgrade(serve func(net.Conn)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if ws, err := (&websocket.Upgrader{Subprotocols: []string{"mqtt"}}).Upgrade(w, r, nil); err == nil {
			serve(&messages{Conn: ws.NetConn(), ws: ws})
		}
	}
}

// messages is a WebSocket as a stream.
type messages struct {
	net.Conn
	ws      *websocket.Conn
	current io.Reader
}

func (m *messages) Read(p []byte) (n int, err error) {
	if m.current == nil {
		if _, m.current, err = m.ws.NextReader(); err != nil {
			return 0, err
		}
	}
	if n, err = m.current.Read(p); errors.Is(err, io.EOF) {
		m.current, err = nil, nil
	}
	return n, err
}

func (m *messages) Write(p []byte) (int, error) {
	return len(p), m.ws.WriteMessage(websocket.BinaryMessage, p)
}

type slowListener struct {
	net.Listener
	relay *Relay
	rate  int
}

func (l slowListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	// A small buffer leaves a client's bytes in its own kernel, as a slow network does.
	return slowConn{conn, l}, conn.(*net.TCPConn).SetReadBuffer(64 << 10)
}

// slowConn moves a chunk at a time, and then takes the time that the rate demands.
type slowConn struct {
	net.Conn
	via slowListener
}

const chunk = 16 << 10

func (c slowConn) pace(n int) {
	if c.via.rate > 0 {
		time.Sleep(time.Duration(n) * time.Second / time.Duration(c.via.rate))
	}
}

func (c slowConn) Read(p []byte) (int, error) {
	for {
		n, err := c.Conn.Read(p[:min(len(p), chunk)])
		if c.pace(n); err != nil || !c.via.relay.frozen.Load() {
			return n, err
		}
	}
}

func (c slowConn) Write(p []byte) (sent int, err error) {
	for sent < len(p) && !c.via.relay.frozen.Load() {
		n, err := c.Conn.Write(p[sent:min(len(p), sent+chunk)])
		if sent += n; err != nil {
			return sent, err
		}
		c.pace(n)
	}
	return len(p), nil
}
