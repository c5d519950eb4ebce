package hw

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/host/v3/fs"
)

var (
	// ErrNoAnswer tells a transfer that failed from a bus that cannot be opened.
	ErrNoAnswer = errors.New("no answer")
	// ErrSDALow reports a bus on which [SDALow] holds.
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

// IsStuck tells a line that is held low from an address that nothing has. One
// adapter times out on it, another finds the bus busy, and a third loses arbitration.
func IsStuck(err error) bool {
	return errors.Is(err, syscall.ETIMEDOUT) || errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.EAGAIN)
}

// SDALow reports whether a bus's data line is held low, which some controllers
// take for an acknowledge from every address. It writes nothing.
func SDALow(bus i2c.Bus) bool {
	// Hardly any device has the first of these, and no board has them all.
	for _, address := range []uint16{0x09, 0x2B, 0x65} {
		in := []byte{0xFF}
		if bus.Tx(address, nil, in) != nil || in[0] != 0 {
			return false
		}
	}
	return true
}

// OpenI2C returns the bus at a path such as /dev/i2c-1, which is also an
// [I2CBatcher]. The device is opened on first use and again after a failure, so
// it may come and go.
//
// It is built on periph's file layer and not on sysfs.I2C, which sends one
// write at a time and flattens its errors to text.
func OpenI2C(path string) i2c.BusCloser { return OpenI2CVia(path, nil) }

// OpenI2CVia is [OpenI2C] with a function, unless that is nil, that makes the
// system call of each transfer. Its argument is on the heap.
func OpenI2CVia(path string, ioctl func(fd uintptr, request uint, argument uintptr) error) i2c.BusCloser {
	return &i2cBus{path: path, ioctl: ioctl}
}

// From linux/i2c-dev.h and linux/i2c.h.
const (
	i2cFunctions = 0x705
	i2cTransfer  = 0x707

	i2cPlain = 1 // I2C_FUNC_I2C
	i2cRead  = 1 // I2C_M_RD
)

// i2cMessage is the kernel's struct i2c_msg.
type i2cMessage struct {
	address, flags, length uint16
	data                   *byte
}

// i2cBus holds all that the kernel is given the address of, on the heap, where it stays put.
type i2cBus struct {
	path  string
	ioctl func(fd uintptr, request uint, argument uintptr) error

	mu        sync.Mutex
	file      *fs.File
	functions uint
	messages  [MaxI2CBatch]i2cMessage
	// transfer is the kernel's struct i2c_rdwr_ioctl_data.
	transfer struct {
		messages *i2cMessage
		count    uint32
	}
}

func (b *i2cBus) String() string { return b.path }

func (b *i2cBus) SetSpeed(physic.Frequency) error {
	return fmt.Errorf("the kernel sets the I2C clock: %w", errors.ErrUnsupported)
}

func (b *i2cBus) Tx(address uint16, w, r []byte) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.add(address, 0, w)
	b.add(address, i2cRead, r)
	return b.send()
}

func (b *i2cBus) TxBatch(address uint16, writes [][]byte) error {
	if len(writes) > MaxI2CBatch {
		return fmt.Errorf("a batch of %d writes: %w", len(writes), errors.ErrUnsupported)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, w := range writes {
		b.add(address, 0, w)
	}
	return b.send()
}

func (b *i2cBus) add(address, flags uint16, data []byte) {
	if len(data) > 0 {
		b.messages[b.transfer.count] = i2cMessage{address, flags, uint16(min(len(data), 0xFFFF)), &data[0]}
		b.transfer.count++
	}
}

func (b *i2cBus) send() error {
	defer func() { b.transfer.count = 0 }()
	if err := b.open(); err != nil || b.transfer.count == 0 {
		return err
	}
	b.transfer.messages = &b.messages[0]
	err := b.request(uintptr(unsafe.Pointer(&b.transfer)))
	runtime.KeepAlive(b)
	if err == nil {
		return nil
	}
	hint := "check power, wiring, ADDRESS and, on a USB adapter, MAX_WRITE"
	switch {
	case IsStuck(err):
		hint = "the bus is stuck, most likely with SCL or SDA held low; check for a short to ground, " +
			"a missing pull-up or a device with no power"
	case errors.Is(err, errors.ErrUnsupported):
		hint = "the adapter does not take such a transfer; try MAX_WRITE=32"
	}
	return errors.Join(fmt.Errorf("%w (%w); %s", ErrNoAnswer, err, hint), b.close())
}

func (b *i2cBus) request(transfer uintptr) error {
	if b.ioctl == nil {
		return b.file.Ioctl(i2cTransfer, transfer)
	}
	return b.ioctl(b.file.Fd(), i2cTransfer, transfer)
}

func (b *i2cBus) open() error {
	if b.file != nil {
		return nil
	}
	name, err := locate(b.path, "i2c")
	if err != nil {
		return err
	}
	if !strings.HasPrefix(name, "i2c-") {
		return fmt.Errorf("%s is not an I2C bus such as /dev/i2c-1", b.path)
	}
	if b.file, err = fs.Open(b.path, os.O_RDWR); err != nil {
		return err
	}
	if err := b.file.Ioctl(i2cFunctions, uintptr(unsafe.Pointer(&b.functions))); err != nil {
		return errors.Join(fmt.Errorf("%s is not an I2C bus: %w", b.path, err), b.close())
	}
	if b.functions&i2cPlain == 0 {
		return errors.Join(fmt.Errorf("%s is an adapter that has only SMBus, as on a PC's main board, "+
			"and LED chips need plain I2C; use another bus, or a USB adapter", b.path), b.close())
	}
	return nil
}

func (b *i2cBus) Close() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.close()
}

func (b *i2cBus) close() error {
	if b.file == nil {
		return nil
	}
	file := b.file
	b.file = nil
	return file.Close()
}
