package hw

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/host/v3/sysfs"
)

// ErrNoAnswer tells a transfer that failed from a bus that cannot be opened.
var ErrNoAnswer = errors.New("no answer")

// OpenI2C returns the bus at a path such as /dev/i2c-1. The device is opened on
// first use and again after a failure, so it may come and go.
func OpenI2C(path string) i2c.BusCloser { return &i2cBus{path: path} }

type i2cBus struct {
	path string
	mu   sync.Mutex
	bus  *sysfs.I2C
}

func (b *i2cBus) String() string { return b.path }

func (b *i2cBus) SetSpeed(physic.Frequency) error {
	return fmt.Errorf("the kernel sets the I2C clock: %w", errors.ErrUnsupported)
}

func (b *i2cBus) Tx(address uint16, w, r []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.bus == nil {
		if err := b.open(); err != nil {
			return err
		}
	}
	// periph hands the kernel bare addresses, of the buffers and of its own
	// stack. Neither may be freed or moved before the ioctl.
	growStack(0)
	err := b.bus.Tx(address, w, r)
	runtime.KeepAlive(w)
	runtime.KeepAlive(r)
	if err != nil {
		return errors.Join(
			fmt.Errorf("%w (%w); check power, wiring, ADDRESS and, on a USB adapter, MAX_WRITE", ErrNoAnswer, err), b.close())
	}
	return nil
}

// growStack makes room now for the calls that follow, since growing a stack moves it.
//
//go:noinline
func growStack(i int) byte {
	var room [1024]byte
	return room[i]
}

func (b *i2cBus) open() error {
	name, err := locate(b.path, "i2c")
	if err != nil {
		return err
	}
	var number int
	if _, err := fmt.Sscanf(name, "i2c-%d", &number); err != nil {
		return fmt.Errorf("%s is not an I2C bus such as /dev/i2c-1", b.path)
	}
	b.bus, err = sysfs.NewI2C(number)
	return err
}

func (b *i2cBus) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.close()
}

func (b *i2cBus) close() error {
	if b.bus == nil {
		return nil
	}
	bus := b.bus
	b.bus = nil
	return bus.Close()
}
