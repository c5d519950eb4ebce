package hw

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/host/v3/fs"
)

// A bit-banged bus with SCL low gives the same error as an address that no
// device has. Only the time that it takes tells them apart.
func TestARefusalThatTakesSecondsIsAStuckBus(t *testing.T) {
	for _, c := range []struct {
		took  time.Duration
		errno syscall.Errno
		stuck bool
		text  string
	}{
		{time.Millisecond, syscall.ENXIO, false, "check power, wiring, ADDRESS"},
		{8 * time.Second, syscall.ENXIO, true, "after a long wait); the bus is stuck"},
		{time.Millisecond, syscall.ETIMEDOUT, true, "the bus is stuck"},
	} {
		synctest.Test(t, func(t *testing.T) {
			file, err := fs.Open(os.DevNull, os.O_RDWR)
			if err != nil {
				t.Fatal(err)
			}
			bus := &i2cBus{file: file, ioctl: func(uintptr, uint, uintptr) error {
				time.Sleep(c.took)
				return c.errno
			}}
			err = bus.Tx(0x50, []byte{0}, nil)
			if IsStuck(err) != c.stuck || !errors.Is(err, ErrNoAnswer) || !errors.Is(err, c.errno) || !strings.Contains(err.Error(), c.text) {
				t.Errorf("%v after %v gives %q, and IsStuck is %t", c.errno, c.took, err, IsStuck(err))
			}
		})
	}
}
