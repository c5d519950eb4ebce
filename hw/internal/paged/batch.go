package paged

import "ledagent/hw"

// BatchTest names the harmless writes with which batches are tested on a chip.
type BatchTest struct {
	// Register reads back. It holds Value before the test and after, and may hold Other.
	Register, Value, Other byte
	// Idle is a register and a value that changes nothing.
	Idle [2]byte
}

// TryBatches starts to batch the writes, if the chip takes the first and the
// last write of a batch and the adapter takes the longest. No datasheet
// promises a repeated start between writes, and some adapters cannot send one.
func (r *Registers) TryBatches(test BatchTest) {
	r.flush()
	batcher, ok := r.bus.(hw.I2CBatcher)
	if !ok || !r.adapter.batch || r.batchRefused || r.batcher != nil || r.err != nil {
		return
	}
	r.batcher = batcher
	passed := r.runBatchTest(test)
	if !passed || r.err != nil {
		r.batcher = nil
		r.err = nil // if the bus is at fault, the next write says so
		r.WriteDirect(test.Register, test.Value)
	}
}

func (r *Registers) runBatchTest(test BatchTest) bool {
	r.WriteDirect(test.Register, test.Other)
	r.WriteDirect(test.Idle[0], test.Idle[1])
	if r.ReadRegister(test.Register) != test.Other {
		return false
	}
	for range hw.MaxI2CBatch - 1 {
		r.WriteDirect(test.Idle[0], test.Idle[1])
	}
	r.WriteDirect(test.Register, test.Value)
	return r.ReadRegister(test.Register) == test.Value
}
