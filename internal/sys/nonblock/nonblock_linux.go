package nonblock

import (
	"io"
	"os"
	"sync"
	"syscall"
	"unsafe"
)

// New returns a way to use a [net.Conn] or a pollable [os.File]. Anything else
// comes back as it is. An empty datagram reads as [io.EOF].
func New(source io.ReadWriter) io.ReadWriter {
	conn, ok := source.(syscall.Conn)
	if !ok {
		return source
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return source
	}
	return &descriptor{newCall("read", syscall.SYS_READ, raw.Read), newCall("write", syscall.SYS_WRITE, raw.Write)}
}

type descriptor struct{ read, write *call }

func (d *descriptor) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	d.read.Lock()
	defer d.read.Unlock()
	n, err := d.read.do(p)
	if n == 0 && err == nil {
		err = io.EOF
	}
	return n, err
}

func (d *descriptor) Write(p []byte) (total int, err error) {
	d.write.Lock()
	defer d.write.Unlock()
	for total < len(p) && err == nil {
		var n int
		n, err = d.write.do(p[total:])
		total += n
	}
	return total, err
}

// call is a system call that is tried each time that its descriptor is ready.
type call struct {
	sync.Mutex
	name      string
	whenReady func(func(fd uintptr) bool) error
	// try is made once, so that a call allocates nothing. The rest is its argument and results.
	try   func(fd uintptr) bool
	data  []byte
	n     uintptr
	errno syscall.Errno
}

func newCall(name string, trap uintptr, whenReady func(func(uintptr) bool) error) *call {
	c := &call{name: name, whenReady: whenReady}
	c.try = func(fd uintptr) (done bool) {
		c.n, _, c.errno = syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(&c.data[0])), uintptr(len(c.data)))
		return c.errno != syscall.EAGAIN
	}
	return c
}

func (c *call) do(data []byte) (int, error) {
	c.data = data
	err := c.whenReady(c.try)
	switch c.data = nil; {
	case err != nil:
		return 0, err
	case c.errno != 0:
		return 0, os.NewSyscallError(c.name, c.errno)
	}
	return int(c.n), nil
}
