package hw

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/fs"
)

// OpenSPI returns the port at a path such as /dev/spidev0.0, for one user at a
// time. The device is opened on first use and again after a failure, so it may
// come and go. It may be connected again, to change the clock.
//
// It is built on periph's file layer and not on sysfs.SPI, which for more than
// four packets allocates a transfer table that the collector may free during
// the ioctl.
func OpenSPI(path string) spi.PortCloser { return &spiPort{path: path} }

const (
	spiMagic      = 'k'
	spiBufferFile = "/sys/module/spidev/parameters/bufsiz"
)

// spiTransfer is the kernel's struct spi_ioc_transfer.
type spiTransfer struct {
	tx, rx       uint64
	length, hz   uint32
	_            uint16
	bits, toggle uint8
	_            uint32
}

type spiPort struct {
	path       string
	hz         uint32
	mode, bits uint8
	file       *fs.File
	transfers  []spiTransfer
}

func (p *spiPort) String() string { return p.path }

func (p *spiPort) Duplex() conn.Duplex { return conn.Full }

func (p *spiPort) LimitSpeed(physic.Frequency) error {
	return fmt.Errorf("the clock is given to Connect: %w", errors.ErrUnsupported)
}

func (p *spiPort) Connect(clock physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if mode&^spi.Mode3 != 0 {
		return nil, fmt.Errorf("SPI mode %v: %w", mode, errors.ErrUnsupported)
	}
	p.hz, p.mode, p.bits = uint32(clock/physic.Hertz), uint8(mode), uint8(bits)
	return p, errors.Join(p.Close(), p.open())
}

// MaxTxSize implements conn.Limits. It is 0 if the kernel does not say.
func (p *spiPort) MaxTxSize() int {
	text, _ := os.ReadFile(spiBufferFile)
	size, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return size
}

func (p *spiPort) open() error {
	name, err := deviceName(p.path, "spi")
	if err != nil {
		return err
	}
	if !strings.HasPrefix(name, "spidev") {
		return fmt.Errorf("%s is not an SPI device such as /dev/spidev0.0", p.path)
	}
	if p.file, err = fs.Open(p.path, os.O_RDWR); err != nil {
		return err
	}
	return p.ioctl(fs.IOW(spiMagic, 1, 1), unsafe.Pointer(&p.mode))
}

// ioctl takes an address within p or its table, which are on the heap and so stay put.
func (p *spiPort) ioctl(op uint, data unsafe.Pointer) error {
	if err := p.file.Ioctl(op, uintptr(data)); err != nil {
		return errors.Join(fmt.Errorf("SPI ioctl: %w", err), p.Close())
	}
	return nil
}

func (p *spiPort) Tx(w, r []byte) error { return p.TxPackets([]spi.Packet{{W: w, R: r}}) }

func (p *spiPort) TxPackets(packets []spi.Packet) error {
	if len(packets) == 0 {
		return nil
	}
	if p.file == nil {
		if err := p.open(); err != nil {
			return err
		}
	}
	p.transfers = p.transfers[:0]
	for i, packet := range packets {
		if len(packet.W) > 0 && len(packet.R) > 0 && len(packet.W) != len(packet.R) {
			return fmt.Errorf("a packet cannot write %d bytes and read %d", len(packet.W), len(packet.R))
		}
		t := spiTransfer{
			tx: address(packet.W), rx: address(packet.R),
			length: uint32(max(len(packet.W), len(packet.R))), hz: p.hz, bits: p.bits,
		}
		// The kernel holds chip select between transfers and lets go after the
		// last, unless told to do the opposite.
		if packet.KeepCS == (i == len(packets)-1) {
			t.toggle = 1
		}
		p.transfers = append(p.transfers, t)
	}
	size := uint(len(p.transfers)) * uint(unsafe.Sizeof(spiTransfer{}))
	err := p.ioctl(fs.IOW(spiMagic, 0, size), unsafe.Pointer(&p.transfers[0]))
	runtime.KeepAlive(packets)
	return err
}

func address(b []byte) uint64 {
	if len(b) == 0 {
		return 0
	}
	return uint64(uintptr(unsafe.Pointer(&b[0])))
}

func (p *spiPort) Close() error {
	if p.file == nil {
		return nil
	}
	file := p.file
	p.file = nil
	return file.Close()
}
