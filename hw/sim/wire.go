package sim

import (
	"errors"
	"sync"
	"time"
)

// Traffic is what a bus has carried.
type Traffic struct {
	Transfers, Clocks int
}

var errCut = errors.New("sim: the transfer was cut short")

// wire is what the two buses have in common: their timing, their traffic counts
// and the hooks for tests.
type wire struct {
	mu        sync.Mutex
	traffic   Traffic
	busyUntil time.Time
	observer  func()
	cutter    func(length int) (arrived int, fail bool)
	sleep     func(time.Duration)
	// maxBatchBytes is 0 for no limit.
	maxBatchBytes int
}

// Traffic returns the totals so far. An I2C write takes 20 clocks and 9 for each
// byte after the register address, and a read of one register takes 39. One
// call of TxBatch or TxPackets is one transfer, and a batch has only one stop.
func (w *wire) Traffic() Traffic {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.traffic
}

// Observe has f called after each I2C message, or each release of SPI chip
// select. It may call any method of a chip, but must not start a transfer. Nil
// removes it.
func (w *wire) Observe(f func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.observer = f
}

// Cut has f asked before each transfer, with the number of bytes to be sent. If
// it says fail, only the first arrived bytes get through and the transfer
// returns an error. An SPI command that is cut short has no effect. Nil removes it.
func (w *wire) Cut(f func(length int) (arrived int, fail bool)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.cutter = f
}

// SetMaxBatchBytes makes a transfer of several messages fail once it passes n
// bytes, as on an adapter with a small buffer. On I2C the messages before that
// point arrive, and on SPI none does. With 0 there is no limit.
func (w *wire) SetMaxBatchBytes(n int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.maxBatchBytes = n
}

func (w *wire) batchTooLong(bytes int) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.maxBatchBytes > 0 && bytes > w.maxBatchBytes
}

// SetSleep has each transfer spend its time in f, and not in [time.Sleep].
func (w *wire) SetSleep(f func(time.Duration)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sleep = f
}

func (w *wire) observe() {
	w.mu.Lock()
	f := w.observer
	w.mu.Unlock()
	if f != nil {
		f()
	}
}

// cut returns how many bytes of a transfer arrive, and an error if it is cut short.
func (w *wire) cut(length int) (int, error) {
	w.mu.Lock()
	f := w.cutter
	w.mu.Unlock()
	if f != nil {
		if arrived, fail := f(length); fail {
			return min(max(arrived, 0), length), errCut
		}
	}
	return length, nil
}

// carry waits until a transfer has had its turn on the wire, and returns when
// that turn began. It books the turn in busyUntil and sleeps unlocked, because
// the clock of testing/synctest stands still while a goroutine waits for a mutex.
func (w *wire) carry(t Traffic, hz int) time.Time {
	w.mu.Lock()
	w.traffic.Transfers += t.Transfers
	w.traffic.Clocks += t.Clocks
	begin := time.Now()
	if begin.Before(w.busyUntil) {
		begin = w.busyUntil
	}
	end := begin.Add(duration(t.Clocks, hz))
	sleep := w.sleep
	w.busyUntil = end
	w.mu.Unlock()

	if sleep == nil {
		sleep = time.Sleep
	}
	sleep(max(0, time.Until(end)))
	return begin
}

func duration(clocks, hz int) time.Duration {
	if hz <= 0 {
		return 0
	}
	return time.Duration(clocks) * time.Second / time.Duration(hz)
}
