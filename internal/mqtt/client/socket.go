package client

import (
	"io"
	"net"
	"sync/atomic"

	"ledagent/internal/sys/nonblock"
)

// countingSocket is the TCP connection under TLS and WebSockets. It counts its
// bytes for the watchdog.
type countingSocket struct {
	net.Conn
	// quiet reads and writes Conn without waking the runtime's other threads.
	quiet         io.ReadWriter
	read, written atomic.Uint64
}

func newCountingSocket(conn net.Conn) *countingSocket {
	return &countingSocket{Conn: conn, quiet: nonblock.New(conn)}
}

func (s *countingSocket) Read(p []byte) (int, error) {
	n, err := s.quiet.Read(p)
	s.read.Add(uint64(n))
	return n, err
}

func (s *countingSocket) Write(p []byte) (int, error) {
	n, err := s.quiet.Write(p)
	s.written.Add(uint64(n))
	return n, err
}

// traffic is a connection's byte counts since it was opened.
type traffic struct {
	read, written uint64
	// delivered is the part of written that the other end has acknowledged. The
	// rest still waits in our kernel, which can hold megabytes.
	delivered uint64
}

func (s *countingSocket) traffic() traffic {
	return traffic{read: s.read.Load(), written: s.written.Load(), delivered: s.delivered()}
}
