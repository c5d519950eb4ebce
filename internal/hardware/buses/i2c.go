package buses

import (
	"errors"
	"syscall"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

const (
	// A transfer that fails only after slowFailure has timed out, whatever its error says.
	slowFailure = 500 * time.Millisecond
	// After a timeout the bus rests. The address to blame rests longer, so that
	// another is tried first and can show that the bus is not the cause.
	busRest     = 400 * time.Millisecond
	addressRest = 900 * time.Millisecond
)

// sharedI2C is an I2C bus that all its chips' drivers go through.
//
// A stuck bus takes a second to fail each transfer. After one such, the
// transfers of every other chip fail at once for a while, or a large panel
// would take many seconds to say that it is gone, or to stop.
type sharedI2C struct {
	i2c.Bus
	// busy is full during a transfer, or to keep transfers away. It guards the rest.
	busy chan struct{}

	timeout   error
	restUntil time.Time
	// suspects has the addresses whose last transfer timed out, and their rest.
	suspects map[uint16]time.Time
	// moved is set if a transfer has ended in time since the last timeout.
	moved bool
}

func share(bus i2c.Bus) *sharedI2C {
	return &sharedI2C{Bus: bus, busy: make(chan struct{}, 1), suspects: map[uint16]time.Time{}}
}

// Unwrap returns the bus underneath.
func (b *sharedI2C) Unwrap() i2c.Bus { return b.Bus }

func (b *sharedI2C) Tx(address uint16, w, r []byte) error {
	return b.transfer(address, func() error { return b.Bus.Tx(address, w, r) })
}

func (b *sharedI2C) TxBatch(address uint16, writes [][]byte) error {
	batcher, ok := b.Bus.(hw.I2CBatcher)
	if !ok {
		return errors.ErrUnsupported
	}
	return b.transfer(address, func() error { return batcher.TxBatch(address, writes) })
}

func (b *sharedI2C) transfer(address uint16, send func() error) error {
	b.busy <- struct{}{}
	defer func() { <-b.busy }()
	began := time.Now()
	rest, suspect := b.suspects[address]
	if began.Before(b.restUntil) || began.Before(rest) {
		return b.timeout
	}
	err := send()
	if err == nil || !errors.Is(err, syscall.ETIMEDOUT) && time.Since(began) < slowFailure {
		delete(b.suspects, address)
		b.moved = true
		return err
	}
	if alone := suspect && b.moved; !alone {
		b.restUntil = time.Now().Add(busRest)
	}
	b.timeout, b.suspects[address], b.moved = err, time.Now().Add(addressRest), false
	return err
}
