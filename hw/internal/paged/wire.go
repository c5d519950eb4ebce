package paged

import (
	"errors"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// wire carries the transfers to one chip. Where it may, it gathers writes into
// batches, since each system call costs more than the bytes that it carries.
type wire struct {
	bus     i2c.Bus
	address uint16
	adapter Adapter
	err     error

	// batcher is set while the chip and the adapter are known to take batches.
	batcher hw.I2CBatcher
	// refused is set for good once the adapter has turned a batch down.
	refused bool
	// writes are the slices of buffer that wait to be sent.
	writes  [][]byte
	buffer  []byte
	pointer [1]byte
}

func (w *wire) send(register byte, data []byte) {
	if w.err != nil {
		return
	}
	start := len(w.buffer)
	w.buffer = append(append(w.buffer, register), data...)
	w.writes = append(w.writes, w.buffer[start:])
	if w.batcher == nil || len(w.writes) == hw.MaxI2CBatch {
		w.flush()
	}
}

func (w *wire) flush() {
	writes := w.writes
	w.writes, w.buffer = w.writes[:0], w.buffer[:0]
	switch {
	case w.err != nil || len(writes) == 0:
	case len(writes) == 1:
		w.note(w.bus.Tx(w.address, writes[0], nil))
	default:
		w.note(w.batcher.TxBatch(w.address, writes))
		w.refused = errors.Is(w.err, errors.ErrUnsupported)
	}
}

func (w *wire) tx(out, in []byte) {
	if w.flush(); w.err == nil {
		w.note(w.bus.Tx(w.address, out, in))
	}
}

// note stops the batches at a failure, as another adapter may have been plugged in.
func (w *wire) note(err error) {
	if w.err = err; err != nil {
		w.batcher = nil
	}
}

// Scratch names harmless writes with which to test a chip.
type Scratch struct {
	// Register reads back. It holds Value before the test and after, and may hold Other.
	Register, Value, Other byte
	// Idle is a register and a value that changes nothing.
	Idle [2]byte
}

// TryBatches starts to batch the writes, if the chip takes the first and the
// last write of a batch and the adapter takes the longest. No datasheet
// promises a repeated start between writes, and some adapters cannot send one.
func (r *Registers) TryBatches(s Scratch) {
	batcher, ok := r.bus.(hw.I2CBatcher)
	if r.flush(); !ok || !r.adapter.batch || r.refused || r.batcher != nil || r.err != nil {
		return
	}
	r.batcher = batcher
	r.Put(s.Register, s.Other)
	r.Put(s.Idle[0], s.Idle[1])
	works := r.Get(s.Register, 1)[0] == s.Other
	if works {
		for range hw.MaxI2CBatch - 1 {
			r.Put(s.Idle[0], s.Idle[1])
		}
		r.Put(s.Register, s.Value)
		works = r.Get(s.Register, 1)[0] == s.Value
	}
	if !works || r.err != nil {
		r.batcher, r.err = nil, nil // if the bus is at fault, the next write says so
		r.Put(s.Register, s.Value)
	}
}
