package sim

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
)

const maxI2CHz = 1_000_000

// What the parts of a transfer take on the wire. A byte includes its acknowledge.
const (
	startClocks = 1
	byteClocks  = 9
	stopClocks  = 1
)

var (
	errNoAck  = errors.New("sim: no device acknowledged the address")
	errJammed = errors.New("sim: the bus is stuck")
)

// I2C is an emulated I2C bus.
type I2C struct {
	wire

	// state guards what follows, and makes each transfer atomic.
	state                  sync.Mutex
	hz, maxWrite, maxBatch int
	sdaLow                 bool
	// chips[i] has the address addresses[i].
	addresses []uint16
	chips     []*Chip
}

var _ i2c.Bus = (*I2C)(nil)

// i2cTarget is a model that has an I2C interface.
type i2cTarget interface {
	// transfer takes a write and then fills r. It reports whether the device
	// acknowledged. The message began on the wire at begin.
	transfer(w, r []byte, begin, now time.Time) bool
}

// NewI2C returns an empty bus with a clock of hz. With 0, transfers take no time.
func NewI2C(hz int) *I2C { return &I2C{hz: hz} }

// Attach puts a chip at an address, in place of any that was there.
func (b *I2C) Attach(address uint16, c *Chip) {
	c.lock()
	c.board.address = address
	c.unlock()
	b.state.Lock()
	defer b.state.Unlock()
	if i := slices.Index(b.addresses, address); i >= 0 {
		b.chips[i] = c
		return
	}
	b.addresses = append(b.addresses, address)
	b.chips = append(b.chips, c)
}

// SetMaxWrite makes the adapter refuse a write of more than n bytes, the
// register address included. With 0 there is no limit.
func (b *I2C) SetMaxWrite(n int) {
	b.state.Lock()
	defer b.state.Unlock()
	b.maxWrite = n
}

// SetMaxBatch makes the adapter refuse a batch of more than n writes. With 0
// there is no limit.
func (b *I2C) SetMaxBatch(n int) {
	b.state.Lock()
	defer b.state.Unlock()
	b.maxBatch = n
}

// HoldSDA holds the data line low, or lets it go. Meanwhile nothing reaches a
// chip, every address seems to answer, and every read gives 00h.
func (b *I2C) HoldSDA(low bool) {
	b.state.Lock()
	defer b.state.Unlock()
	b.sdaLow = low
}

// String implements [i2c.Bus].
func (b *I2C) String() string { return "sim-i2c" }

// SetSpeed implements [i2c.Bus].
func (b *I2C) SetSpeed(f physic.Frequency) error {
	b.state.Lock()
	defer b.state.Unlock()
	b.hz = int(f / physic.Hertz)
	return nil
}

// Tx implements [i2c.Bus].
func (b *I2C) Tx(address uint16, w, r []byte) error { return b.transfer(address, [][]byte{w}, r) }

// TxBatch sends writes as one transfer, joined by repeated starts.
func (b *I2C) TxBatch(address uint16, writes [][]byte) error {
	return b.transfer(address, writes, nil)
}

// transfer carries writes that are joined by repeated starts, or one write and a
// read. It waits once for the whole transfer, as a system call would, and then
// delivers each message with the time at which it began.
func (b *I2C) transfer(address uint16, writes [][]byte, r []byte) error {
	hz, err := b.admit(writes)
	if err != nil || len(writes) == 0 {
		return err
	}
	// If the transfer is cut, it ends within its last write, of which only
	// lastLength bytes arrive.
	var lastLength int
	var cutErr error
	clocks := stopClocks
	batchBytes := 0
	for i, w := range writes {
		lastLength, cutErr = b.cut(len(w))
		batchBytes += len(w)
		if len(writes) > 1 && b.batchTooLong(batchBytes) {
			lastLength = 0
			cutErr = errCut
		}
		if cutErr != nil {
			writes = writes[:i+1]
			r = nil
			clocks += messageClocks(lastLength, 0)
			break
		}
		clocks += messageClocks(lastLength, len(r))
	}

	begin := b.carry(Traffic{Transfers: 1, Clocks: clocks}, hz)
	defer b.stop(address)
	for i, w := range writes {
		if i == len(writes)-1 {
			w = w[:lastLength]
		}
		err := b.deliver(address, w, r, begin)
		b.observe()
		if err != nil {
			return err
		}
		begin = begin.Add(duration(messageClocks(len(w), 0), hz))
	}
	return cutErr
}

// stop ends a transfer to an address.
func (b *I2C) stop(address uint16) {
	b.state.Lock()
	defer b.state.Unlock()
	if i := slices.Index(b.addresses, address); i >= 0 {
		b.chips[i].i2cStop()
	}
}

// admit refuses what the adapter cannot send, and returns the clock.
func (b *I2C) admit(writes [][]byte) (hz int, err error) {
	b.state.Lock()
	defer b.state.Unlock()
	if b.maxBatch > 0 && len(writes) > b.maxBatch {
		return 0, fmt.Errorf("sim: a batch of %d writes: %w", len(writes), errors.ErrUnsupported)
	}
	for _, w := range writes {
		if b.maxWrite > 0 && len(w) > b.maxWrite {
			return 0, fmt.Errorf("sim: a write of %d bytes is longer than the adapter's %d", len(w), b.maxWrite)
		}
	}
	return b.hz, nil
}

// messageClocks returns the clocks of a write, a read, or a write and then a
// read. Each of the two has a start and an address byte.
func messageClocks(written, read int) int {
	clocks := startClocks + byteClocks*(1+written+read)
	if written > 0 && read > 0 {
		clocks += startClocks + byteClocks
	}
	return clocks
}

// deliver hands one message to the device at an address.
func (b *I2C) deliver(address uint16, w, r []byte, begin time.Time) error {
	b.state.Lock()
	defer b.state.Unlock()
	if b.sdaLow {
		clear(r)
		return nil
	}
	for _, c := range b.chips {
		if view := c.busView(); view.plugged && view.jammed {
			return errJammed
		}
	}
	i := slices.Index(b.addresses, address)
	if i < 0 {
		return errNoAck
	}
	c := b.chips[i]
	before := c.busView().role
	acknowledged := c.i2cTransfer(w, r, begin)
	if !acknowledged {
		return errNoAck
	}
	if b.hz > maxI2CHz {
		c.complain("the I2C clock of %d Hz is above 1 MHz", b.hz)
	}
	if after := c.busView().role; after != before && after != alone {
		c.checkSyncOrder(b.chips)
	}
	return nil
}

func (c *Chip) i2cTransfer(w, r []byte, begin time.Time) bool {
	now := c.lock()
	defer c.unlock()
	target, ok := c.model.(i2cTarget)
	if !ok || c.unplugged {
		return false
	}
	return c.flawedTransfer(target, w, r, begin, now)
}
