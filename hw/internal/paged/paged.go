// Package paged reads and writes the paged registers of an I2C chip. It keeps
// their shadow copy, and sends the cheapest writes that change it.
package paged

import (
	"fmt"
	"time"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// PageSize is the size of the largest page of any chip.
const PageSize = 0xC0

// Page is a driver's number for a page, from 0.
type Page int

// Unknown is the page of a chip that may be on any.
const Unknown Page = -1

// Registers is one chip's registers.
//
// Writes may wait until the next read, [Registers.Wait] or [Registers.Done].
// After the first failure every method does nothing until Done takes it, so
// that a datasheet's procedure can be written down as the steps it has.
type Registers struct {
	wire
	shadow [][PageSize]byte
	page   Page
	turn   func(Page)

	planner planner
	changed [PageSize]int
	in      [PageSize]byte
}

// New returns the registers of a chip with that many pages. The function turn
// selects a page with [Registers.Put].
func New(bus i2c.Bus, address uint16, adapter Adapter, pages int, turn func(Page)) *Registers {
	r := &Registers{shadow: make([][PageSize]byte, pages), page: Unknown, turn: turn}
	r.bus, r.address, r.adapter = bus, address, adapter
	return r
}

// Done sends what waits, and returns the first failure since the last call.
// After one even the page is unknown.
func (r *Registers) Done() error {
	r.flush()
	err := r.err
	if err != nil {
		r.err, r.page = nil, Unknown
	}
	return err
}

// Failed reports whether there has been a failure that Done has not taken.
func (r *Registers) Failed() bool { return r.err != nil }

// Fail notes a failure, unless there is one already.
func (r *Registers) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// Wait gives the chip time to act on what was written.
func (r *Registers) Wait(d time.Duration) {
	if r.flush(); r.err == nil {
		time.Sleep(d)
	}
}

// Put writes one register of the present page, outside the shadow copy.
func (r *Registers) Put(register, value byte) { r.send(register, []byte{value}) }

// Get reads n registers of the present page. The result is valid until the next read.
func (r *Registers) Get(register byte, n int) []byte {
	// An adapter that limits writes limits reads as well.
	for at := 0; at < n; at += r.adapter.maxData + 1 {
		r.pointer[0] = register + byte(at)
		r.tx(r.pointer[:], r.in[at:min(n, at+r.adapter.maxData+1)])
	}
	return r.in[:n]
}

// Peek reads n bytes without naming a register, which writes nothing at all.
func (r *Registers) Peek(n int) []byte {
	r.tx(nil, r.in[:n])
	return r.in[:n]
}

// Point sends one bare byte, which to most devices only names a register.
func (r *Registers) Point(b byte) { r.send(b, nil) }

// Expect fails with [hw.ErrReset] unless a register of the present page has a value.
func (r *Registers) Expect(register, want byte) {
	if got := r.Get(register, 1)[0]; got != want {
		r.Fail(fmt.Errorf("register %02Xh reads %02Xh: %w", register, got, hw.ErrReset))
	}
}

// Page returns the page that is selected.
func (r *Registers) Page() Page { return r.page }

// Forget makes the next use of a page select it afresh.
func (r *Registers) Forget() { r.page = Unknown }

// Select turns to a page, unless the chip is on it.
func (r *Registers) Select(page Page) {
	if r.page != page {
		r.turn(page)
		r.page = page
	}
}

// Shadow returns what a page was last given.
func (r *Registers) Shadow(page Page) []byte { return r.shadow[page][:] }

// Write brings the registers from start on to want, skipping those that the
// shadow copy says are right unless force is set.
func (r *Registers) Write(page Page, start int, want []byte, force bool) {
	shadow, changed := r.shadow[page][start:start+len(want)], r.changed[:0]
	for i, have := range shadow {
		if force || have != want[i] {
			changed = append(changed, i)
		}
	}
	for _, s := range r.planner.plan(changed, r.adapter.maxData) {
		r.Select(page)
		r.send(byte(start+s.start), want[s.start:s.end])
	}
	copy(shadow, want)
}

// Set is [Registers.Write] for one register.
func (r *Registers) Set(page Page, register int, value byte, force bool) {
	r.Write(page, register, []byte{value}, force)
}

// Rewrite sends registers again from the shadow copy.
func (r *Registers) Rewrite(page Page, start, end int) {
	r.Write(page, start, r.shadow[page][start:end], true)
}
