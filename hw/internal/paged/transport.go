package paged

import (
	"errors"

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

	// batcher is set while the chip and the adapter are known to take batches.
	batcher hw.I2CBatcher
	// batchRefused is set for good once the adapter has turned a batch down.
	batchRefused bool
	// queued has the writes that wait to be sent. Each is a slice of buffer.
	queued [][]byte
	buffer []byte
	// pointer holds the register address of a read, so that a read allocates nothing.
	pointer [1]byte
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
	if t.batcher == nil || len(t.queued) == hw.MaxI2CBatch {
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
		t.setResult(t.bus.Tx(t.address, writes[0], nil))
		return
	}
	t.setResult(t.batcher.TxBatch(t.address, writes))
	t.batchRefused = errors.Is(t.err, errors.ErrUnsupported)
}

// readAt fills in from the registers that start at an address.
func (t *transport) readAt(register byte, in []byte) {
	t.pointer[0] = register
	t.transfer(t.pointer[:], in)
}

// transfer sends the queued writes, and then one transfer of its own.
func (t *transport) transfer(out, in []byte) {
	t.flush()
	if t.err == nil {
		t.setResult(t.bus.Tx(t.address, out, in))
	}
}

// setResult records how a transfer ended. A failure stops the batches until
// they are tested again, as another adapter may have been plugged in.
func (t *transport) setResult(err error) {
	t.err = err
	if err != nil {
		t.batcher = nil
	}
}
