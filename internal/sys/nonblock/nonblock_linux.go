package nonblock

import (
	"io"
	"os"
	"sync"
	"syscall"
	"unsafe"
)

// New wraps a [net.Conn] or a pollable [os.File], whose deadlines and Close
// still apply. It returns anything else as it is. An empty datagram reads as [io.EOF].
func New(source io.ReadWriter) io.ReadWriter {
	conn, ok := source.(syscall.Conn)
	if !ok {
		return source
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return source
	}
	return &descriptor{
		read:  newOperation("read", syscall.SYS_READ, raw.Read),
		write: newOperation("write", syscall.SYS_WRITE, raw.Write),
	}
}

type descriptor struct {
	read, write *operation
}

func (d *descriptor) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	d.read.mu.Lock()
	defer d.read.mu.Unlock()
	n, err := d.read.do(p)
	if n == 0 && err == nil {
		return 0, io.EOF
	}
	return n, err
}

// Write writes all of p. It holds the lock throughout, so that the bytes of two writers do not mix.
func (d *descriptor) Write(p []byte) (int, error) {
	d.write.mu.Lock()
	defer d.write.mu.Unlock()
	written := 0
	for written < len(p) {
		n, err := d.write.do(p[written:])
		if err != nil {
			return written, err
		}
		written += n
	}
	return written, nil
}

// operation is the read or the write system call of one descriptor.
type operation struct {
	// name names the system call in errors.
	name string
	// poll is the Read or Write of a [syscall.RawConn]. It calls its argument,
	// and again each time the descriptor is ready, until that returns true.
	poll func(attempt func(fd uintptr) bool) error
	// attempt makes the system call once. It is created only once, and takes its
	// argument and results through the fields below, so that do allocates nothing.
	attempt func(fd uintptr) (done bool)

	// mu guards the fields below.
	mu     sync.Mutex
	buffer []byte
	n      uintptr
	errno  syscall.Errno
}

func newOperation(name string, trap uintptr, poll func(func(uintptr) bool) error) *operation {
	op := &operation{name: name, poll: poll}
	op.attempt = func(fd uintptr) bool {
		op.n, _, op.errno = syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(&op.buffer[0])), uintptr(len(op.buffer)))
		return op.errno != syscall.EAGAIN
	}
	return op
}

// do waits until the descriptor is ready, and makes the system call on buffer,
// which must not be empty. The caller holds mu.
func (op *operation) do(buffer []byte) (int, error) {
	op.buffer = buffer
	err := op.poll(op.attempt)
	op.buffer = nil // do not keep the caller's memory alive
	if err != nil {
		return 0, err
	}
	if op.errno != 0 {
		return 0, os.NewSyscallError(op.name, op.errno)
	}
	return int(op.n), nil
}
