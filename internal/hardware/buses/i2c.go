package buses

import (
	"errors"
	"syscall"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

const (
	// busBackoff is how long all transfers fail at once after a timeout.
	busBackoff = 400 * time.Millisecond
	// addressBackoff is the same for the address that timed out. It is longer, so
	// that another address is tried first and can show that the bus itself works.
	addressBackoff = 900 * time.Millisecond
)

// sharedI2C is an I2C bus that the drivers of all its chips go through.
//
// A stuck bus takes a second or more to fail each transfer. If every chip waited
// that long, a large panel would take many seconds to report the fault, or to
// stop. So after one timeout, transfers fail at once for a while.
type sharedI2C struct {
	i2c.Bus
	// busy is held during a transfer, and during a pulse of IICRST to keep
	// transfers away. It guards the fields below.
	busy chanLock

	// lastTimeout is the error that transfers fail with during a backoff.
	lastTimeout     error
	busBackoffUntil time.Time
	// timedOut has the addresses whose last transfer timed out, and when the backoff of each ends.
	timedOut map[uint16]time.Time
	// busWorks is set if any transfer has ended in time since the last timeout.
	busWorks bool
}

func newSharedI2C(bus i2c.Bus) *sharedI2C {
	return &sharedI2C{Bus: bus, busy: newChanLock(), timedOut: map[uint16]time.Time{}}
}

// Unwrap returns the bus underneath, for tests.
func (b *sharedI2C) Unwrap() i2c.Bus { return b.Bus }

func (b *sharedI2C) Tx(address uint16, w, r []byte) error {
	return b.transfer(address, func() error { return b.Bus.Tx(address, w, r) })
}

// TxBatch implements [hw.I2CBatcher].
func (b *sharedI2C) TxBatch(address uint16, writes [][]byte) error {
	batcher, ok := b.Bus.(hw.I2CBatcher)
	if !ok {
		return errors.ErrUnsupported
	}
	return b.transfer(address, func() error { return batcher.TxBatch(address, writes) })
}

// transfer calls send, unless the bus or the address is in a backoff.
func (b *sharedI2C) transfer(address uint16, send func() error) error {
	b.busy.lock()
	defer b.busy.unlock()
	if b.inBackoff(address) {
		return b.lastTimeout
	}
	err := send()
	if errors.Is(err, syscall.ETIMEDOUT) { // package hw reports every slow failure as this
		b.startBackoff(address, err)
		return err
	}
	delete(b.timedOut, address)
	b.busWorks = true
	return err
}

func (b *sharedI2C) inBackoff(address uint16) bool {
	if len(b.timedOut) == 0 {
		return false // the usual case, which need not read the clock
	}
	now := time.Now()
	return now.Before(b.busBackoffUntil) || now.Before(b.timedOut[address])
}

// startBackoff records that a transfer to address has timed out.
func (b *sharedI2C) startBackoff(address uint16, err error) {
	now := time.Now()
	// If this address times out again while others work, the fault is its own,
	// and the other chips go on undisturbed.
	_, timedOutBefore := b.timedOut[address]
	onlyThisAddress := timedOutBefore && b.busWorks
	if !onlyThisAddress {
		b.busBackoffUntil = now.Add(busBackoff)
	}
	b.timedOut[address] = now.Add(addressBackoff)
	b.lastTimeout = err
	b.busWorks = false
}
