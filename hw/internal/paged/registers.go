package paged

import (
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/hw/internal/fallback"
)

// PageSize is the size of the largest page of any chip.
const PageSize = 0xC0

// Page is a driver's number for a page, from 0.
type Page int

const (
	// Unknown is the page of a chip that may have any page selected.
	Unknown Page = -1
	// AnyPage is the page of a register that every page has. Selecting it does nothing.
	AnyPage Page = -2
)

// Registers gives access to one chip's registers.
//
// Writes may be queued until the next read, [Registers.Wait] or
// [Registers.Finish]. Errors are sticky, as in a bufio.Writer: after the first
// failure nothing is sent, and reads give stale bytes, until Finish returns the
// error. A driver can therefore list a datasheet's steps and check only once.
type Registers struct {
	transport
	shadow     [][PageSize]byte
	page       Page
	selectPage func(Page)

	// witness is nil if the driver has none. witnessProven is set once it has read
	// back from a running chip.
	witness       *Witness
	witnessProven bool

	// The improvements that every paged chip has.
	repeatedStart, readBack, batches fallback.Improvement

	// These buffers are reused, so that a frame allocates nothing.
	planner planner
	changed [PageSize]int
	in      [PageSize]byte
}

// New returns the registers of a chip with that many pages. The function
// selectPage sends the chip's page change with [Registers.WriteDirect].
func New(bus i2c.Bus, address uint16, adapter Adapter, pages int, selectPage func(Page)) *Registers {
	return &Registers{
		transport:     newTransport(bus, address, adapter),
		shadow:        make([][PageSize]byte, pages),
		page:          Unknown,
		selectPage:    selectPage,
		repeatedStart: fallback.New("reading with a repeated start", "each read takes one more transfer"),
		readBack: fallback.New("reading back",
			"after a loss of power the picture takes up to 10 s to return, and writes are not batched; "+
				"if the panel stays dark, check CHIP, ADDRESS and that SDB is high"),
		batches: fallback.New("batching of writes", "a picture takes more transfers, and a little more processor time"),
	}
}

// Finish sends the queued writes, and returns and clears the sticky error. After
// an error the selected page is unknown, since a page change may have been lost.
func (r *Registers) Finish() error {
	r.flush()
	err := r.err
	if err != nil {
		r.err = nil
		r.page = Unknown
		r.stopBatches()
	}
	return err
}

// EndTransfer sends the queued writes, so that a stop follows the last of them.
func (r *Registers) EndTransfer() { r.flush() }

// Failed reports whether there is a sticky error.
func (r *Registers) Failed() bool { return r.err != nil }

// Fail sets the sticky error, unless there is one already.
func (r *Registers) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// FailIfSDALow fails with [hw.ErrSDALow] if the data line is held low. Call it
// before blaming the chip for a wrong answer, since such a bus reads as zeros.
func (r *Registers) FailIfSDALow() {
	if r.err == nil && hw.SDALow(r.bus) {
		r.err = hw.ErrSDALow
	}
}

// Wait sends the queued writes, and gives the chip time to act on them.
func (r *Registers) Wait(d time.Duration) {
	r.flush()
	if r.err == nil {
		time.Sleep(d)
	}
}

// Page returns the page that is selected.
func (r *Registers) Page() Page { return r.page }

// ForgetPage makes the next use of any page select it again.
func (r *Registers) ForgetPage() { r.page = Unknown }

// Select selects a page, unless it is selected already.
func (r *Registers) Select(page Page) {
	if page != AnyPage && page != r.page {
		r.selectPage(page)
		r.page = page
	}
}

// Read reads n registers of the selected page. The result is valid until the next read.
func (r *Registers) Read(register byte, n int) []byte {
	// An adapter that limits writes limits reads as well. A read carries no
	// register address, so it has room for one more byte of data.
	longest := r.adapter.maxData + 1
	for start := 0; start < n; start += longest {
		r.readAt(register+byte(start), r.in[start:min(n, start+longest)])
	}
	return r.in[:n]
}

// ReadRegister reads one register of the selected page.
func (r *Registers) ReadRegister(register byte) byte { return r.Read(register, 1)[0] }

// ReadBare reads n bytes without sending a register address, so it writes
// nothing at all. The result is valid until the next read.
func (r *Registers) ReadBare(n int) []byte {
	r.transfer(nil, r.in[:n])
	return r.in[:n]
}

// WritePointer sends a register address with no data. On most devices that only
// moves the register pointer.
func (r *Registers) WritePointer(register byte) { r.queue(register, nil) }

// WriteDirect writes one register of the selected page, and bypasses the shadow copy.
func (r *Registers) WriteDirect(register, value byte) { r.queue(register, []byte{value}) }

// Shadow returns the shadow copy of a page: what its registers were last given.
func (r *Registers) Shadow(page Page) []byte { return r.shadow[page][:] }

// Write gives the registers from start on the values in want. Unless force is
// set, it skips those that have their value according to the shadow copy.
func (r *Registers) Write(page Page, start int, want []byte, force bool) {
	shadow := r.shadow[page][start : start+len(want)]
	changed := r.changed[:0]
	for i, have := range shadow {
		if force || have != want[i] {
			changed = append(changed, i)
		}
	}
	for _, s := range r.planner.plan(changed, r.adapter.maxData) {
		r.Select(page)
		r.queue(byte(start+s.start), want[s.start:s.end])
	}
	copy(shadow, want)
}

// Set is [Registers.Write] for one register.
func (r *Registers) Set(page Page, register int, value byte, force bool) {
	r.Write(page, register, []byte{value}, force)
}

// Rewrite sends the registers from start up to end again, from the shadow copy.
func (r *Registers) Rewrite(page Page, start, end int) {
	r.Write(page, start, r.shadow[page][start:end], true)
}
