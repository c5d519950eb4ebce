package hw

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/host/v3/fs"
)

// From linux/i2c-dev.h and linux/i2c.h.
const (
	ioctlI2CFuncs = 0x705 // I2C_FUNCS: ask what the adapter can do
	ioctlI2CRdwr  = 0x707 // I2C_RDWR: make one transfer of several messages

	i2cFuncPlain = 1 // I2C_FUNC_I2C: the adapter has plain I2C, and not only SMBus

	i2cFlagWrite = 0
	i2cFlagRead  = 1 // I2C_M_RD
)

// slowFailure is how long a failed transfer must take to count as a timeout,
// whatever its error says. A missing chip is noticed within a millisecond. But a
// bit-banged bus with SCL held low waits at every bit, for 8 s in all, and then
// gives the same error as for a missing chip.
const slowFailure = 500 * time.Millisecond

// i2cMessage is the kernel's struct i2c_msg.
type i2cMessage struct {
	address, flags, length uint16
	data                   *byte
}

// i2cTransfer is the kernel's struct i2c_rdwr_ioctl_data.
type i2cTransfer struct {
	messages *i2cMessage
	count    uint32
}

// i2cBus is a bus behind Linux's i2c-dev interface.
//
// It makes its own ioctls because periph's sysfs.I2C sends only one write in a
// call, and flattens errors to text, which loses the errno. Scrolling a text
// took 218 calls a second through periph, and takes 16 with batches.
type i2cBus struct {
	path string
	// ioctl, if set, makes the system call of each transfer.
	ioctl func(fd uintptr, request uint, argument uintptr) error

	// mu guards the fields below.
	mu sync.Mutex
	// file is nil while the device is closed.
	file *fs.File
	// The kernel is given the addresses of these three as plain integers. They
	// are fields so that they are on the heap, where the runtime never moves them.
	functions uint
	messages  [MaxI2CBatch]i2cMessage
	transfer  i2cTransfer
}

func (b *i2cBus) String() string { return b.path }

func (b *i2cBus) SetSpeed(physic.Frequency) error {
	return fmt.Errorf("the kernel sets the I2C clock: %w", errors.ErrUnsupported)
}

// Tx writes w and then reads r, joined by a repeated start. Either may be empty.
func (b *i2cBus) Tx(address uint16, w, r []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.transfer.count = 0
	b.addMessage(address, i2cFlagWrite, w)
	b.addMessage(address, i2cFlagRead, r)
	return b.send()
}

// TxBatch implements [I2CBatcher].
func (b *i2cBus) TxBatch(address uint16, writes [][]byte) error {
	if len(writes) > MaxI2CBatch {
		return fmt.Errorf("a batch of %d writes: %w", len(writes), errors.ErrUnsupported)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.transfer.count = 0
	for _, w := range writes {
		b.addMessage(address, i2cFlagWrite, w)
	}
	return b.send()
}

// Close closes the device. The next transfer opens it again.
func (b *i2cBus) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.closeDevice()
}

// addMessage appends a message to the next transfer, unless data is empty.
func (b *i2cBus) addMessage(address, flags uint16, data []byte) {
	if len(data) == 0 {
		return
	}
	// The kernel refuses a message of this length, whereas a length that wrapped around might pass.
	length := uint16(min(len(data), math.MaxUint16))
	b.messages[b.transfer.count] = i2cMessage{address: address, flags: flags, length: length, data: &data[0]}
	b.transfer.count++
}

// send makes one transfer of the messages that were added. After a failure it
// closes the device, because a USB adapter may have been unplugged.
func (b *i2cBus) send() error {
	if b.file == nil {
		if err := b.openDevice(); err != nil {
			return err
		}
	}
	if b.transfer.count == 0 {
		return nil
	}
	began := time.Now()
	err := b.transferIoctl()
	if err == nil {
		return nil
	}
	if time.Since(began) >= slowFailure && !errors.Is(err, syscall.ETIMEDOUT) {
		err = slowError{err}
	}
	closeErr := b.closeDevice()
	return errors.Join(explainTransferError(err), closeErr)
}

func (b *i2cBus) transferIoctl() error {
	// The collector cannot see a uintptr, so b, and through it the data, are kept alive by hand.
	defer runtime.KeepAlive(b)
	b.transfer.messages = &b.messages[0]
	argument := uintptr(unsafe.Pointer(&b.transfer))
	if b.ioctl != nil {
		return b.ioctl(b.file.Fd(), ioctlI2CRdwr, argument)
	}
	return b.file.Ioctl(ioctlI2CRdwr, argument)
}

// slowError is the kernel's error for a transfer that took slowFailure or
// longer. It also counts as ETIMEDOUT. Its text leaves the time out, so that
// the same fault always reads the same.
type slowError struct{ err error }

func (e slowError) Error() string   { return e.err.Error() + ", after a long wait" }
func (e slowError) Unwrap() []error { return []error{e.err, syscall.ETIMEDOUT} }

// explainTransferError wraps the kernel's error in [ErrNoAnswer], and says what to check.
func explainTransferError(err error) error {
	hint := "check power, wiring, ADDRESS and, on a USB adapter, MAX_WRITE"
	switch {
	case IsStuck(err):
		hint = "the bus is stuck, most likely with SCL or SDA held low; check for a short to ground, " +
			"a missing pull-up or a device with no power"
	case errors.Is(err, errors.ErrUnsupported):
		hint = "the adapter does not take such a transfer; try MAX_WRITE=32"
	}
	return fmt.Errorf("%w (%w); %s", ErrNoAnswer, err, hint)
}

// openDevice opens the device, if it is an adapter that can drive LED chips.
func (b *i2cBus) openDevice() error {
	name, err := deviceName(b.path, "i2c")
	if err != nil {
		return err
	}
	if !strings.HasPrefix(name, "i2c-") {
		return fmt.Errorf("%s is not an I2C bus such as /dev/i2c-1", b.path)
	}
	file, err := fs.Open(b.path, os.O_RDWR)
	if err != nil {
		return err
	}
	if err := b.checkAdapter(file); err != nil {
		closeErr := file.Close()
		return errors.Join(err, closeErr)
	}
	b.file = file
	return nil
}

// checkAdapter asks the kernel whether an adapter has plain I2C.
func (b *i2cBus) checkAdapter(file *fs.File) error {
	if err := file.Ioctl(ioctlI2CFuncs, uintptr(unsafe.Pointer(&b.functions))); err != nil {
		return fmt.Errorf("%s is not an I2C bus: %w", b.path, err)
	}
	if b.functions&i2cFuncPlain == 0 {
		return fmt.Errorf("%s is an adapter that has only SMBus, as on a PC's main board, "+
			"and LED chips need plain I2C; use another bus, or a USB adapter", b.path)
	}
	return nil
}

func (b *i2cBus) closeDevice() error {
	if b.file == nil {
		return nil
	}
	err := b.file.Close()
	b.file = nil
	return err
}
