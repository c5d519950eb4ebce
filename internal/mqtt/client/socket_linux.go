package client

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// delivered asks the kernel how many bytes the other end has acknowledged.
func (w *wire) delivered() (n uint64) {
	socket, ok := w.Conn.(syscall.Conn)
	if !ok {
		return 0
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0
	}
	_ = raw.Control(func(fd uintptr) { // it fails only once the connection is closed
		if info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO); err == nil {
			n = info.Bytes_acked
		}
	})
	return n
}
