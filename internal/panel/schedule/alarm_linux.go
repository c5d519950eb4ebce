package schedule

import (
	"os"
	"time"

	"golang.org/x/sys/unix"

	"ledagent/internal/sys/nonblock"
)

// KernelAlarm returns an alarm that is not set, on a timerfd, which wakes one
// thread at the exact time. Go's own timers sleep in whole milliseconds, and the
// runtime's monitor thread polls through the remainder, which costs several
// wake-ups a frame.
//
// If the kernel gives no timerfd, the result is a [RuntimeAlarm].
func KernelAlarm(ring func()) Alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return RuntimeAlarm(ring)
	}
	a := &kernelAlarm{fd: fd, file: os.NewFile(uintptr(fd), "timer")}
	go a.ringUntilClosed(ring)
	return a
}

type kernelAlarm struct {
	fd   int
	file *os.File
}

func (a *kernelAlarm) ringUntilClosed(ring func()) {
	timer := nonblock.New(a.file)
	var expirations [8]byte // a read of a timerfd gives one uint64
	for {
		if _, err := timer.Read(expirations[:]); err != nil {
			return
		}
		ring()
	}
}

func (a *kernelAlarm) Set(d time.Duration) {
	// A duration of 0 would disarm the timer, so the least is one nanosecond.
	setting := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(d, 1)))}
	_ = unix.TimerfdSettime(a.fd, 0, &setting, nil) // it fails only on a bad descriptor or time
}

func (a *kernelAlarm) Close() { _ = a.file.Close() }
