package paged

import (
	"time"

	"ledagent/hw"
)

// No datasheet promises a repeated start between two writes, and some adapters
// cannot send one, or fail on a long transfer. So batches are tested before they
// are used, and again after one has failed:
//
//  1. The failure is returned, since nobody knows how much of the batch arrived.
//  2. The driver connects again and restores the chip with single writes.
//  3. At its next refresh it sends a harmless batch as long as the one that failed.
//     If that passes, the bus was at fault, and batches go on. If not, they are off.
//
// Batches that pass every test and still keep failing in use are switched off too.
const (
	// maxBatchFailures is how many failed batches in a row switch batching off.
	maxBatchFailures = 4
	// batchesProvenAfter is how long batches must work for that count to be reset.
	batchesProvenAfter = time.Minute
)

// BatchTest names the harmless writes with which batches are tested on a chip.
type BatchTest struct {
	// Register, on Page, reads back. It may hold either value, and is left at Value.
	Page                   Page
	Register, Value, Other byte
	// Idle is a register and a value that changes nothing.
	Idle [2]byte
	// From is the page on which the test's first batch begins. On a chip that
	// changes its page only at a stop, Other and Idle land there, so they must be
	// harmless there too. With [AnyPage] the test changes no page, and the driver
	// must call [Registers.EndTransfer] after each page change.
	From Page
}

// StartBatches tests whether writes can be batched, and if so begins to batch
// them. It is for the end of a driver's Connect.
func (r *Registers) StartBatches(test BatchTest) {
	if r.mayTestBatches() && r.failedBatch == nil {
		r.testBatches(test, func() {})
	}
}

// ResumeBatches tests batches again if they have stopped. It is for a driver's
// Refresh, as it needs a valid shadow copy. The first size registers of page must
// be harmless to rewrite from that copy.
func (r *Registers) ResumeBatches(test BatchTest, page Page, size int) {
	if !r.mayTestBatches() {
		return
	}
	if r.batchFailures >= maxBatchFailures && !r.batches.IsOff() {
		r.batches.SwitchOff()
		return
	}
	r.testBatches(test, func() { r.imitateFailedBatch(page, size) })
	if test.From != AnyPage { // restore the registers that the test may have changed
		register := int(test.Register)
		r.Rewrite(test.From, register, register+1)
		r.Rewrite(test.Page, register, register+1)
	}
}

// mayTestBatches is false without an armed witness, since the test needs a chip
// that reads back.
func (r *Registers) mayTestBatches() bool {
	return r.batcher != nil && r.WitnessArmed() && !r.batching && r.batches.MayTry()
}

// testBatches runs the test, then the further steps, and batches if both pass.
func (r *Registers) testBatches(test BatchTest, further func()) {
	passed := r.Test(&r.batches, func() bool {
		r.testingBatches = true
		defer func() { r.testingBatches = false }()
		if !r.runBatchTest(test) {
			return false
		}
		further()
		r.flush()
		return true
	})
	if !passed {
		r.Select(test.Page)
		r.WriteDirect(test.Register, test.Value)
		return
	}
	r.batching = true
	r.batchingSince = time.Now()
	r.failedBatch = nil
}

// runBatchTest reports whether the chip takes a page change and the first and
// last write of a batch, and the adapter takes the most writes that a batch can have.
func (r *Registers) runBatchTest(test BatchTest) bool {
	r.Select(test.Page)
	r.WriteDirect(test.Register, test.Value)
	r.Select(test.From)

	r.batching = true
	r.Select(test.Page)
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

// imitateFailedBatch queues writes of the same lengths as those of the batch
// that failed, if one did. They repeat the shadow copy, so it does no harm if
// they are cut short.
func (r *Registers) imitateFailedBatch(page Page, size int) {
	if r.failedBatch == nil {
		return
	}
	r.Select(page)
	r.flush()
	for _, length := range r.failedBatch {
		r.queue(0, r.shadow[page][:min(length, size)])
	}
}

// stopBatches is called when an operation has failed. Batches must then pass
// their test again, since another adapter may have been plugged in.
func (t *transport) stopBatches() {
	batchFailed := t.batching && t.failedBatch != nil
	if !batchFailed {
		t.batchFailures = 0 // other transfers fail too, so batches are not to blame
	}
	t.batching = false
}

// noteFailedBatch records a batch that failed in use, and not in a test.
func (t *transport) noteFailedBatch(writes [][]byte) {
	t.failedBatch = make([]int, len(writes))
	for i, w := range writes {
		t.failedBatch[i] = len(w) - 1
	}
	if time.Since(t.batchingSince) > batchesProvenAfter {
		t.batchFailures = 0
	}
	t.batchFailures++
}
