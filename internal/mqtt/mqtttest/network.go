package mqtttest

import (
	"net"
	"time"
)

const (
	// chunkSize is the most that a slow connection moves at a time.
	chunkSize = 16 << 10
	// receiveBuffer is small, so that a client's bytes wait in its own kernel, as on a slow network.
	receiveBuffer = 64 << 10
)

// slowListener accepts connections that obey the relay's Rate and Freeze.
type slowListener struct {
	net.Listener
	relay *Relay
}

func (l slowListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if err := conn.(*net.TCPConn).SetReadBuffer(receiveBuffer); err != nil {
		conn.Close()
		return nil, err
	}
	return slowConn{Conn: conn, relay: l.relay}, nil
}

// slowConn moves a chunk at a time, and then sleeps for as long as that chunk
// takes at the relay's rate. While the relay is frozen it discards all data.
type slowConn struct {
	net.Conn
	relay *Relay
}

func (c slowConn) Read(p []byte) (int, error) {
	chunk := p[:min(len(p), chunkSize)]
	for {
		n, err := c.Conn.Read(chunk)
		c.sleepFor(n)
		if err != nil || !c.relay.frozen.Load() {
			return n, err
		}
	}
}

func (c slowConn) Write(p []byte) (int, error) {
	sent := 0
	for sent < len(p) && !c.relay.frozen.Load() {
		end := min(len(p), sent+chunkSize)
		n, err := c.Conn.Write(p[sent:end])
		sent += n
		if err != nil {
			return sent, err
		}
		c.sleepFor(n)
	}
	return len(p), nil
}

func (c slowConn) sleepFor(bytes int) {
	if rate := c.relay.faults.Rate; rate > 0 {
		time.Sleep(time.Duration(bytes) * time.Second / time.Duration(rate))
	}
}
