package schedule

import (
	"os"
	"time"

	"golang.org/x/sys/unix"

	"ledagent/internal/sys/nonblock"
)

// KernelAlarm returns an alarm that is not set, on a timer of the kernel. That
// wakes one thread, on time. Go's own sleep in whole milliseconds, and its
// monitor thread polls through the rest, which costs several wake-ups a frame.
func KernelAlarm(ring func()) Alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return RuntimeAlarm(ring)
	}
	a := &kernelAlarm{fd, os.NewFile(uintptr(fd), "timer")}
	go func() {
		timer, count := nonblock.New(a.file), make([]byte, 8)
		for {
			if _, err := timer.Read(count); err != nil {
				return
			}
			ring()
		}
	}()
	return a
}

type kernelAlarm struct {
	fd   int
	file *os.File
}

func (a *kernelAlarm) Set(d time.Duration) {
	// A time of 0 would mean never.
	in := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(d, 1)))}
	_ = unix.TimerfdSettime(a.fd, 0, &in, nil) // it fails only on a bad descriptor or time
}

func (a *kernelAlarm) Close() { _ = a.file.Close() }
