package client

import (
	"io"
	"net"
	"sync/atomic"

	"ledagent/internal/sys/nonblock"
)

// wire is the TCP connection under TLS and WebSockets, with its bytes counted.
type wire struct {
	net.Conn
	socket        io.ReadWriter
	read, written atomic.Uint64
}

func newWire(conn net.Conn) *wire { return &wire{Conn: conn, socket: nonblock.New(conn)} }

func (w *wire) Read(p []byte) (int, error) {
	n, err := w.socket.Read(p)
	w.read.Add(uint64(n))
	return n, err
}

func (w *wire) Write(p []byte) (int, error) {
	n, err := w.socket.Write(p)
	w.written.Add(uint64(n))
	return n, err
}

// traffic counts a connection's bytes so far.
type traffic struct {
	read, written uint64
	// delivered leaves out what still waits in the kernel, which can be megabytes.
	delivered uint64
}

func (w *wire) traffic() traffic {
	return traffic{read: w.read.Load(), written: w.written.Load(), delivered: w.delivered()}
}
