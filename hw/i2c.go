package hw

import (
	"errors"
	"syscall"

	"periph.io/x/conn/v3/i2c"
)

var (
	// ErrNoAnswer is wrapped by the error of every I2C transfer that fails. An
	// error without it means that the bus itself could not be opened.
	ErrNoAnswer = errors.New("no answer")
	// ErrSDALow reports a bus for which [SDALow] is true.
	ErrSDALow = errors.New("the bus is stuck with SDA held low: every address answers, and reads 00h; " +
		"check for a short to ground, a missing pull-up or a device with no power")
)

// MaxI2CBatch is the most messages that Linux takes in one transfer.
const MaxI2CBatch = 42

// I2CBatcher is an I2C bus that can send up to [MaxI2CBatch] writes as one
// transfer, joined by repeated starts. An adapter that cannot do so gives
// [errors.ErrUnsupported].
type I2CBatcher interface {
	TxBatch(address uint16, writes [][]byte) error
}

// OpenI2C returns the bus at a path such as /dev/i2c-1, which is also an
// [I2CBatcher]. The device is opened on first use and again after a failure, so
// it may come and go.
func OpenI2C(path string) i2c.BusCloser { return OpenI2CVia(path, nil) }

// OpenI2CVia is like [OpenI2C], but makes the system call of each transfer
// through ioctl, unless that is nil. The argument that ioctl gets is an address
// on the heap, which stays valid until it returns.
func OpenI2CVia(path string, ioctl func(fd uintptr, request uint, argument uintptr) error) i2c.BusCloser {
	return &i2cBus{path: path, ioctl: ioctl}
}

// IsStuck reports whether a transfer failed because SCL or SDA is held low, and
// not merely because no device has the address. Depending on the adapter, such
// a transfer times out, finds the bus busy, or loses arbitration. On a bus from
// [OpenI2C], any failure that takes half a second or more counts as a timeout.
func IsStuck(err error) bool {
	return errors.Is(err, syscall.ETIMEDOUT) || errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.EAGAIN)
}

// unusedAddresses are addresses that hardly any device has. No board has all of them.
var unusedAddresses = [...]uint16{0x09, 0x2B, 0x65}

// SDALow reports whether a bus's data line is held low. Some controllers do not
// notice that: every address then seems to acknowledge, and every byte reads 00h.
// The test reads from a few unused addresses, and writes nothing.
func SDALow(bus i2c.Bus) bool {
	for _, address := range unusedAddresses {
		in := []byte{0xFF}
		err := bus.Tx(address, nil, in)
		if err != nil || in[0] != 0 {
			return false
		}
	}
	return true
}
