package hw

import (
	"errors"
	"slices"
	"testing"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// fakeSpidev stands for periph's port on one device. Each open gives the same
// one, which can be connected once until it is closed.
type fakeSpidev struct {
	spi.PortCloser
	connected bool
	conn      fakeSPIConn
	// clocks has the clock of each Connect.
	clocks []physic.Frequency
}

func (d *fakeSpidev) Connect(clock physic.Frequency, _ spi.Mode, _ int) (spi.Conn, error) {
	if d.connected {
		return nil, errors.New("connected twice")
	}
	d.connected = true
	d.clocks = append(d.clocks, clock)
	return &d.conn, nil
}

func (d *fakeSpidev) Close() error {
	d.connected = false
	return nil
}

type fakeSPIConn struct {
	spi.Conn
	err error
	// calls has the number of packets in each call.
	calls []int
}

func (c *fakeSPIConn) TxPackets(packets []spi.Packet) error {
	c.calls = append(c.calls, len(packets))
	return c.err
}

func connectFake(t *testing.T) (*spiPort, *fakeSpidev) {
	t.Helper()
	device := &fakeSpidev{}
	port := &spiPort{open: func(string) (spi.PortCloser, error) { return device, nil }}
	if _, err := port.Connect(physic.MegaHertz, spi.Mode0, 8); err != nil {
		t.Fatal(err)
	}
	return port, device
}

func TestSPISendsFourPacketsACallWithoutAllocating(t *testing.T) {
	port, device := connectFake(t)
	packets := make([]spi.Packet, 9)
	send := func() {
		device.conn.calls = device.conn.calls[:0]
		if err := port.TxPackets(packets); err != nil {
			t.Fatal(err)
		}
	}
	if n := testing.AllocsPerRun(10, send); n > 0 {
		t.Errorf("%v allocations", n)
	}
	if want := []int{4, 4, 1}; !slices.Equal(device.conn.calls, want) {
		t.Errorf("calls of %v packets, want %v", device.conn.calls, want)
	}
}

func TestSPIIsOpenedAgainAfterAFailureAndForANewClock(t *testing.T) {
	port, device := connectFake(t)
	gone := errors.New("the device is gone")
	device.conn.err = gone
	if err := port.Tx([]byte{1}, nil); !errors.Is(err, gone) {
		t.Errorf("while it is gone: %v", err)
	}
	device.conn.err = nil
	if err := port.Tx([]byte{1}, nil); err != nil {
		t.Errorf("once it is back: %v", err)
	}
	if _, err := port.Connect(2*physic.MegaHertz, spi.Mode0, 8); err != nil {
		t.Errorf("with a new clock: %v", err)
	}
	if want := []physic.Frequency{physic.MegaHertz, physic.MegaHertz, 2 * physic.MegaHertz}; !slices.Equal(device.clocks, want) {
		t.Errorf("connected at %v, want %v", device.clocks, want)
	}
}
