package paged

import (
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// transport carries the transfers to one chip. Where it may, it gathers writes
// into batches, since a system call costs more than the bytes that it carries.
type transport struct {
	bus     i2c.Bus
	address uint16
	adapter Adapter
	// err is the sticky error. Nothing is sent while it is set.
	err error

	// stopBeforeRead sends a read's register address as a transfer of its own.
	stopBeforeRead bool

	// batcher is nil if the bus or the options rule batches out.
	batcher hw.I2CBatcher
	// batching is set while writes are gathered, and testingBatches while that is
	// only for a test.
	batching, testingBatches bool
	// batchingSince is when batches last passed their test.
	batchingSince time.Time
	// failedBatch has the number of data bytes in each write of the last batch that
	// failed. It is nil once a batch like it has passed.
	failedBatch []int
	// batchFailures counts the batches that have failed since any other transfer did.
	batchFailures int

	// queued has the writes that wait to be sent. Each is a slice of buffer.
	queued [][]byte
	buffer []byte
	// pointer holds the register address of a read, so that a read allocates nothing.
	pointer [1]byte
}

func newTransport(bus i2c.Bus, address uint16, adapter Adapter) transport {
	t := transport{bus: bus, address: address, adapter: adapter}
	if batcher, ok := bus.(hw.I2CBatcher); ok && adapter.batch {
		t.batcher = batcher
	}
	return t
}

// queue adds a write to the batch. Without batches, it sends the write at once.
func (t *transport) queue(register byte, data []byte) {
	if t.err != nil {
		return
	}
	start := len(t.buffer)
	t.buffer = append(t.buffer, register)
	t.buffer = append(t.buffer, data...)
	t.queued = append(t.queued, t.buffer[start:])
	if !t.batching || len(t.queued) == hw.MaxI2CBatch {
		t.flush()
	}
}

// flush sends the queued writes as one transfer.
func (t *transport) flush() {
	writes := t.queued
	t.queued = t.queued[:0]
	t.buffer = t.buffer[:0]
	if t.err != nil || len(writes) == 0 {
		return
	}
	if len(writes) == 1 {
		t.err = t.bus.Tx(t.address, writes[0], nil)
		return
	}
	t.err = t.batcher.TxBatch(t.address, writes)
	if t.err != nil && !t.testingBatches {
		t.noteFailedBatch(writes)
	}
}

// readAt fills in from the registers that start at an address.
func (t *transport) readAt(register byte, in []byte) {
	t.pointer[0] = register
	if t.stopBeforeRead {
		t.transfer(t.pointer[:], nil)
		t.transfer(nil, in)
		return
	}
	t.transfer(t.pointer[:], in)
}

// transfer sends the queued writes, and then one transfer of its own.
func (t *transport) transfer(out, in []byte) {
	t.flush()
	if t.err == nil {
		t.err = t.bus.Tx(t.address, out, in)
	}
}
