package client

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// delivered asks the kernel how many bytes the other end has acknowledged. It
// returns 0 if the kernel cannot say.
func (s *countingSocket) delivered() uint64 {
	conn, ok := s.Conn.(syscall.Conn)
	if !ok {
		return 0
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0
	}
	var acknowledged uint64
	// Control fails only once the connection is closed.
	_ = raw.Control(func(fd uintptr) {
		info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
		if err == nil {
			acknowledged = info.Bytes_acked
		}
	})
	return acknowledged
}
