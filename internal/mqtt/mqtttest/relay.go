package mqtttest

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/gorilla/websocket"

	"ledagent/internal/mqtt/client"
	"ledagent/internal/settings"
)

// Schemes has one URL scheme for each transport.
var Schemes = []string{"tcp", "ssl", "ws", "wss"}

// Relay is a proxy in front of a broker, which misbehaves as its [Faults] say.
type Relay struct {
	// Broker holds the settings with which a client reaches the relay.
	settings.Broker

	faults   Faults
	upstream *url.URL
	frozen   atomic.Bool
	newest   atomic.Pointer[session]
}

// Start starts a relay to broker that lasts as long as the test.
func Start(t *testing.T, broker *url.URL, f Faults) *Relay {
	t.Helper()
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { tcp.Close() })

	scheme := cmp.Or(f.Scheme, "tcp")
	r := &Relay{faults: f, upstream: broker}
	r.URLs = []*url.URL{{Scheme: scheme, Host: tcp.Addr().String()}}

	var listener net.Listener = slowListener{Listener: tcp, relay: r}
	if scheme == "ssl" || scheme == "wss" {
		serverConfig, clientConfig := loopbackTLS()
		listener = tls.NewListener(listener, serverConfig)
		r.TLS = clientConfig
	}
	if scheme == "ws" || scheme == "wss" {
		go r.acceptWebSockets(t.Context(), listener)
	} else {
		go r.acceptStreams(t.Context(), listener)
	}
	return r
}

// Cut hangs up on the newest client.
func (r *Relay) Cut() { r.newest.Load().hangUp() }

// Freeze makes the relay drop every byte from now on without closing anything, as a dead network does.
func (r *Relay) Freeze() { r.frozen.Store(true) }

// loopbackTLS returns a server's configuration with httptest's certificate for
// loopback, and a client's configuration that trusts it.
func loopbackTLS() (serverConfig, clientConfig *tls.Config) {
	server := httptest.NewTLSServer(nil)
	server.Close()
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	return &tls.Config{Certificates: server.TLS.Certificates}, &tls.Config{RootCAs: roots}
}

// acceptStreams serves TCP or TLS clients until the listener is closed.
func (r *Relay) acceptStreams(ctx context.Context, listener net.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		go r.serve(ctx, conn)
	}
}

// acceptWebSockets serves WebSocket clients until the listener is closed.
func (r *Relay) acceptWebSockets(ctx context.Context, listener net.Listener) {
	upgrader := websocket.Upgrader{Subprotocols: []string{"mqtt"}}
	_ = http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		ws, err := upgrader.Upgrade(w, request, nil)
		if err != nil {
			return
		}
		r.serve(ctx, client.WebSocketStream(ws))
	}))
}

// serve relays one client until either side hangs up or ctx ends.
func (r *Relay) serve(ctx context.Context, conn net.Conn) {
	broker, err := net.Dial("tcp", r.upstream.Host)
	if err != nil {
		conn.Close()
		return
	}
	s := &session{Faults: r.faults, client: conn, broker: broker, relay: r}
	r.newest.Store(s)
	stopWatching := context.AfterFunc(ctx, s.hangUp)
	defer stopWatching()

	go s.relayToClient()
	s.relayToBroker()
}
