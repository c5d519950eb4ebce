package procs

import (
	"errors"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Ioctl makes the ioctl of one transfer. If argument is an address, it must
// point into the heap, since a stack may move.
func (w *Waiter) Ioctl(fd uintptr, request uint, argument uintptr) error {
	return w.syscall(unix.SYS_IOCTL, fd, uintptr(request), argument)
}

// Sleep blocks in the kernel as a transfer of that length would, so that an
// emulated bus costs what a real one does.
func (w *Waiter) Sleep(d time.Duration) {
	// If a signal interrupts nanosleep, it writes the time that is left to its second argument.
	left := unix.NsecToTimespec(int64(d))
	for {
		err := w.syscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&left)), uintptr(unsafe.Pointer(&left)), 0)
		if !errors.Is(err, unix.EINTR) {
			return
		}
	}
}

// syscall makes a blocking system call as one transfer. The directive keeps
// whatever its arguments point to on the heap, and alive, during the call.
//
//go:uintptrescapes
func (w *Waiter) syscall(trap, a1, a2, a3 uintptr) error {
	return w.wait(func(hold bool) error {
		call := unix.Syscall
		if hold {
			call = syscallHoldingThread
		}
		_, _, errno := call(trap, a1, a2, a3)
		if errno != 0 {
			return errno
		}
		return nil
	})
}

// syscallHoldingThread makes a system call without telling the runtime that it
// may block. The runtime then takes a long call for a long computation, and sends
// SIGURG to preempt it. Some adapters start a transfer again when a signal
// interrupts it, so SIGURG is blocked meanwhile.
func syscallHoldingThread(trap, a1, a2, a3 uintptr) (r1, r2 uintptr, errno unix.Errno) {
	// The signal mask belongs to the thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	var preemption, oldMask unix.Sigset_t
	preemption.Val[0] = 1 << (unix.SIGURG - 1)
	if err := unix.PthreadSigmask(unix.SIG_BLOCK, &preemption, &oldMask); err != nil {
		return unix.Syscall(trap, a1, a2, a3)
	}
	r1, r2, errno = unix.RawSyscall(trap, a1, a2, a3)
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &oldMask, nil) // the same call has just worked
	return r1, r2, errno
}
