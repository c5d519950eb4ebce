package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync"

	"github.com/gorilla/websocket"
)

func openWebSocket(ctx context.Context, u *url.URL, config *tls.Config, dial dialFunc) (net.Conn, error) {
	dialer := websocket.Dialer{
		NetDial:         dial,
		Proxy:           http.ProxyFromEnvironment,
		TLSClientConfig: config,
		Subprotocols:    []string{"mqtt"},
	}
	ws, response, err := dialer.DialContext(ctx, u.String(), nil) //nolint:bodyclose // the body is a copy in memory
	if errors.Is(err, websocket.ErrBadHandshake) && response != nil {
		return nil, fmt.Errorf("the server answers with status %d, not WebSockets; check the URL's path (%w)", response.StatusCode, err)
	}
	if err != nil {
		return nil, err
	}
	return WebSocketStream(ws), nil
}

// WebSocketStream returns the binary messages of a WebSocket as a stream of
// bytes, which is how MQTT uses them. Several goroutines may write to it.
func WebSocketStream(ws *websocket.Conn) net.Conn {
	return &webSocketStream{Conn: ws.NetConn(), ws: ws}
}

type webSocketStream struct {
	net.Conn
	ws *websocket.Conn
	// message is the rest of the message being read, or nil between messages.
	message io.Reader
	// writeMu keeps the watchdog's pings apart from paho's packets.
	writeMu sync.Mutex
}

func (w *webSocketStream) Read(p []byte) (int, error) {
	for {
		if w.message == nil {
			_, message, err := w.ws.NextReader()
			if err != nil {
				return 0, err
			}
			w.message = message
		}
		n, err := w.message.Read(p)
		if errors.Is(err, io.EOF) {
			// Only this message has ended. The stream goes on with the next.
			w.message = nil
			err = nil
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

func (w *webSocketStream) Write(p []byte) (int, error) {
	w.writeMu.Lock()
	defer w.writeMu.Unlock()
	if err := w.ws.WriteMessage(websocket.BinaryMessage, p); err != nil {
		return 0, err
	}
	return len(p), nil
}
