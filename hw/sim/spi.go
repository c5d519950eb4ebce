package sim

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

const (
	maxSPIClock = 33 * physic.MegaHertz
	// maxTxSize is the usual bufsiz of Linux's spidev.
	maxTxSize = 4096
)

// SPI is an emulated SPI port with a cascade of IS31FL3749s.
//
// The datasheet's text leaves the framing open. Here one chip select carries a
// command of equal length for each chip, the farthest first. After a read
// command, the next chip select takes 48 clocks from each chip in the same order.
type SPI struct {
	wire
	chips []*Chip

	// state guards what follows, and makes each transfer atomic.
	state sync.Mutex
	// frame is what has been sent since chip select fell.
	frame []byte
	// replies is what the next frame reads, if replying is set.
	replies  []byte
	replying bool
	// wroteFC0 is set once the present transfer has written FC0.
	wroteFC0 bool
}

var _ spi.Port = (*SPI)(nil)

// NewSPI returns a port with a cascade on it. Chip 0 is nearest the controller.
func NewSPI(chips ...*Chip) *SPI {
	return &SPI{
		chips:   slices.Clone(chips),
		frame:   make([]byte, 0, maxTxSize),
		replies: make([]byte, wordBytes*len(chips)),
	}
}

// String implements [spi.Port].
func (s *SPI) String() string { return "sim-spi" }

// Connect implements [spi.Port], and may be called again. Transfers take their
// time at f, or none if it is 0. The connection also implements [conn.Limits].
func (s *SPI) Connect(f physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if bits != 8 {
		return nil, fmt.Errorf("sim: the port sends words of 8 bits, not %d", bits)
	}
	for _, c := range s.chips {
		if f > maxSPIClock {
			c.complain("the SPI clock of %s is above 33MHz", f)
		}
		if mode != spi.Mode0 {
			c.complain("the SPI mode is %s, not Mode0", mode)
		}
	}
	return &spiConn{port: s, hz: int(f / physic.Hertz)}, nil
}

type spiConn struct {
	port *SPI
	hz   int
}

func (c *spiConn) String() string      { return c.port.String() }
func (c *spiConn) Duplex() conn.Duplex { return conn.Full }
func (c *spiConn) MaxTxSize() int      { return maxTxSize }

func (c *spiConn) Tx(w, r []byte) error { return c.TxPackets([]spi.Packet{{W: w, R: r}}) }

func (c *spiConn) TxPackets(packets []spi.Packet) error {
	total := 0
	for _, p := range packets {
		if len(p.W) > 0 && len(p.R) > 0 && len(p.W) != len(p.R) {
			return errors.New("sim: a packet must read as many bytes as it writes")
		}
		total += max(len(p.W), len(p.R))
	}
	if total == 0 || total > maxTxSize {
		return fmt.Errorf("sim: a transfer has 1 to %d bytes, not %d", maxTxSize, total)
	}
	arrived, err := c.port.cut(total)
	if len(packets) > 1 && c.port.batchTooLong(total) {
		arrived = 0
		err = errCut
	}
	c.port.carry(Traffic{Transfers: 1, Clocks: 8 * arrived}, c.hz)
	c.port.deliver(packets, arrived, err != nil)
	return err
}

// deliver shifts in the packets that arrived whole. If the transfer was cut, a
// command that is incomplete is dropped.
func (s *SPI) deliver(packets []spi.Packet, arrived int, cut bool) {
	s.state.Lock()
	defer s.state.Unlock()
	s.wroteFC0 = false
	for _, p := range packets {
		length := max(len(p.W), len(p.R))
		arrived -= length
		if arrived < 0 {
			s.observe()
			break
		}
		clear(p.R)
		if s.replying && len(s.frame) < len(s.replies) && s.chainIntact() {
			copy(p.R, s.replies[len(s.frame):])
		}
		s.frame = append(s.frame, p.W...)
		for range length - len(p.W) {
			s.frame = append(s.frame, 0)
		}
		if !p.KeepCS {
			s.latch()
			s.observe()
		}
	}
	if cut {
		s.endFrame()
	}
}

func (s *SPI) endFrame() {
	s.frame = s.frame[:0]
	s.replying = false
}

// chainIntact reports whether every chip of the cascade is plugged in.
func (s *SPI) chainIntact() bool {
	for _, c := range s.chips {
		if !c.busView().plugged {
			return false
		}
	}
	return len(s.chips) > 0
}

// latch handles the rising edge of chip select, at which each chip takes its
// command from the frame.
func (s *SPI) latch() {
	frame, replying := s.frame, s.replying
	if len(frame) == 0 {
		return
	}
	s.endFrame()
	if !s.chainIntact() || replying && len(frame) == len(s.replies) {
		return
	}
	if replying {
		s.chips[0].complain("a read was followed by %d clocks, not by 48 for each chip", 8*len(frame))
	}
	if len(frame)%len(s.chips) != 0 {
		s.chips[0].complain("%d bytes do not divide among %d chips", len(frame), len(s.chips))
		return
	}
	length := len(frame) / len(s.chips)
	for i := range s.chips {
		s.send(s.chips[len(s.chips)-1-i], frame[i*length:][:length], s.replies[i*wordBytes:][:wordBytes])
	}
}

// send gives one chip its command, and puts what it answers in reply.
func (s *SPI) send(c *Chip, command, reply []byte) {
	switch command[0] &^ 1 {
	case writeFCCmd:
		s.wroteFC0 = true
	case updateCmd:
		if !s.wroteFC0 {
			c.complain("Update without FC0 before it in the same transfer: after a brown-out that is full current")
		}
	}
	before := c.busView().role
	value, isRead := c.spiCommand(command)
	if isRead {
		s.replying = true
	}
	for i := range reply {
		reply[i] = byte(value >> (8 * (wordBytes - 1 - i)))
	}
	if after := c.busView().role; after != before && after != alone {
		c.checkSyncOrder(s.chips)
	}
}

func (c *Chip) spiCommand(command []byte) (reply uint64, isRead bool) {
	c.lock()
	defer c.unlock()
	m, ok := c.model.(*fl3749)
	if !ok {
		c.board.complain("this part has no SPI interface")
		return 0, false
	}
	return m.command(command[0], command[1:])
}
