package procs

import (
	"errors"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Ioctl makes a request whose argument is on the heap.
func (w *Waiter) Ioctl(fd uintptr, request uint, argument uintptr) error {
	return w.syscall(unix.SYS_IOCTL, fd, uintptr(request), argument)
}

// Sleep blocks as a transfer of that length would.
func (w *Waiter) Sleep(d time.Duration) {
	left, err := unix.NsecToTimespec(int64(d)), error(unix.EINTR)
	for errors.Is(err, unix.EINTR) {
		err = w.syscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&left)), uintptr(unsafe.Pointer(&left)), 0)
	}
}

//go:uintptrescapes
func (w *Waiter) syscall(trap, a, b, c uintptr) error {
	return w.wait(func(hold bool) error {
		call := unix.Syscall
		if hold {
			call = holding
		}
		if _, _, errno := call(trap, a, b, c); errno != 0 {
			return errno
		}
		return nil
	})
}

// holding makes a call without telling the runtime. That would interrupt a long
// one with its signal for preemption, and some adapters would then start again.
func holding(trap, a, b, c uintptr) (r1, r2 uintptr, errno unix.Errno) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var preemption, before unix.Sigset_t
	preemption.Val[0] = 1 << (unix.SIGURG - 1)
	if unix.PthreadSigmask(unix.SIG_BLOCK, &preemption, &before) != nil {
		return unix.Syscall(trap, a, b, c)
	}
	r1, r2, errno = unix.RawSyscall(trap, a, b, c)
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &before, nil) // it has just worked
	return r1, r2, errno
}
