package nonblock

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"testing"
	"time"
)

func pair(t *testing.T) (near net.Conn, far *net.TCPConn) {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	if near, err = net.Dial("tcp", listener.Addr().String()); err != nil {
		t.Fatal(err)
	}
	if far, err = listener.AcceptTCP(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = errors.Join(near.Close(), far.Close()) }) // a test may have closed one
	return near, far
}

func TestCarriesMoreThanTheKernelHolds(t *testing.T) {
	near, far := pair(t)
	want := bytes.Repeat([]byte("0123456789"), 1<<20)
	go func() {
		defer far.Close()
		if _, err := New(far).Write(want); err != nil {
			t.Error(err)
		}
	}()
	if got, err := io.ReadAll(New(near)); err != nil || !bytes.Equal(got, want) {
		t.Errorf("read %d bytes of %d: %v", len(got), len(want), err)
	}
}

func TestErrorsKeepTheirCause(t *testing.T) {
	for want, end := range map[error]func(near net.Conn, far *net.TCPConn) error{
		net.ErrClosed:          func(near net.Conn, _ *net.TCPConn) error { return near.Close() },
		os.ErrDeadlineExceeded: func(near net.Conn, _ *net.TCPConn) error { return near.SetDeadline(time.Now()) },
		syscall.ECONNRESET:     func(_ net.Conn, far *net.TCPConn) error { return errors.Join(far.SetLinger(0), far.Close()) },
	} {
		near, far := pair(t)
		r, got := New(near), make(chan error)
		go func() {
			_, err := r.Read(make([]byte, 1))
			got <- err
		}()
		if err := end(near, far); err != nil {
			t.Fatal(err)
		}
		if err := <-got; !errors.Is(err, want) {
			t.Errorf("error = %v, want %v", err, want)
		}
	}
}
