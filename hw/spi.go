package hw

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/host/v3/sysfs"
)

const (
	// spiBufferSizeFile holds the most bytes that spidev takes in one call.
	spiBufferSizeFile = "/sys/module/spidev/parameters/bufsiz"
	// maxSPIPackets is the most packets that go to periph in one call. For more,
	// periph allocates a table that the collector may free during the ioctl.
	maxSPIPackets = 4
)

// OpenSPI returns the port at a path such as /dev/spidev0.0, for one user at a
// time. The device is opened on first use and again after a failure, so it may
// come and go. It may be connected again, to change the clock.
//
// TxPackets sends up to four packets in one system call.
func OpenSPI(path string) spi.PortCloser { return &spiPort{path: path, open: openSpidev} }

// spiPort is both the port and its connection. It wraps periph's port, which
// can be connected only once, and is of no use after its device has gone.
type spiPort struct {
	path string
	open func(path string) (spi.PortCloser, error)

	// These are the arguments of the last Connect.
	clock physic.Frequency
	mode  spi.Mode
	bits  int

	// port and conn are nil while the device is closed.
	port spi.PortCloser
	conn spi.Conn
}

func (p *spiPort) String() string { return p.path }

func (p *spiPort) Duplex() conn.Duplex { return conn.Full }

func (p *spiPort) LimitSpeed(physic.Frequency) error {
	return fmt.Errorf("the clock is given to Connect: %w", errors.ErrUnsupported)
}

// MaxTxSize implements conn.Limits. It is 0 if the kernel does not say. periph
// would know the size only after host.Init, which is not called for SPI.
func (p *spiPort) MaxTxSize() int {
	text, err := os.ReadFile(spiBufferSizeFile)
	if err != nil {
		return 0
	}
	size, _ := strconv.Atoi(strings.TrimSpace(string(text))) // 0 on an error
	return size
}

// Connect opens the device afresh. The connection is valid even if that fails,
// and then tries again at its first transfer.
func (p *spiPort) Connect(clock physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if mode&^spi.Mode3 != 0 {
		return nil, fmt.Errorf("SPI mode %v: %w", mode, errors.ErrUnsupported)
	}
	p.clock = clock
	p.mode = mode
	p.bits = bits
	closeErr := p.Close()
	openErr := p.reconnect()
	return p, errors.Join(closeErr, openErr)
}

func (p *spiPort) Tx(w, r []byte) error { return p.TxPackets([]spi.Packet{{W: w, R: r}}) }

// TxPackets sends the packets in order. After a failure it closes the device,
// because its driver may have been unloaded.
func (p *spiPort) TxPackets(packets []spi.Packet) error {
	if len(packets) == 0 {
		return nil
	}
	if p.conn == nil {
		if err := p.reconnect(); err != nil {
			return err
		}
	}
	// periph gives the kernel the buffers' addresses as integers, which the collector cannot see.
	defer runtime.KeepAlive(packets)
	for chunk := range slices.Chunk(packets, maxSPIPackets) {
		if err := p.conn.TxPackets(chunk); err != nil {
			closeErr := p.Close()
			return errors.Join(fmt.Errorf("SPI ioctl: %w", err), closeErr)
		}
	}
	return nil
}

// Close closes the device. The next transfer opens it again.
func (p *spiPort) Close() error {
	if p.port == nil {
		return nil
	}
	err := p.port.Close()
	p.port = nil
	p.conn = nil
	return err
}

// reconnect opens the device and sets it up as the last Connect asked.
func (p *spiPort) reconnect() error {
	port, err := p.open(p.path)
	if err != nil {
		return err
	}
	connection, err := port.Connect(p.clock, p.mode, p.bits)
	if err != nil {
		closeErr := port.Close()
		return errors.Join(fmt.Errorf("SPI ioctl: %w", err), closeErr)
	}
	p.port = port
	p.conn = connection
	return nil
}

// openSpidev opens the device at path, which may be a link, through periph.
func openSpidev(path string) (spi.PortCloser, error) {
	name, err := deviceName(path, "spi")
	if err != nil {
		return nil, err
	}
	var bus, chipSelect int
	if _, err := fmt.Sscanf(name, "spidev%d.%d", &bus, &chipSelect); err != nil {
		return nil, fmt.Errorf("%s is not an SPI device such as /dev/spidev0.0", path)
	}
	// periph takes the two numbers, and opens the device under its usual path.
	usualPath := fmt.Sprintf("/dev/spidev%d.%d", bus, chipSelect)
	if _, err := os.Stat(usualPath); err != nil {
		return nil, fmt.Errorf("the SPI device %s must also be at %s; make that a link to it", path, usualPath)
	}
	port, err := sysfs.NewSPI(bus, chipSelect)
	if err != nil {
		return nil, err
	}
	return port, nil
}
