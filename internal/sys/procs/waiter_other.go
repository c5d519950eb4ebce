//go:build !linux

package procs

import (
	"errors"
	"time"
)

// Ioctl needs Linux.
func (*Waiter) Ioctl(uintptr, uint, uintptr) error { return errors.ErrUnsupported }

// Sleep waits as long as a transfer would.
func (w *Waiter) Sleep(d time.Duration) {
	_ = w.wait(func(bool) error { // wait returns only the error of this function
		time.Sleep(d)
		return nil
	})
}
