package is31fl373x

import (
	"fmt"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// pages reads and writes a chip's paged registers and keeps their shadow copy.
//
// After the first failure every method does nothing until err is taken, so
// that a datasheet's procedure can be written down as the steps it has.
type pages struct {
	bus     i2c.Bus
	address uint16
	maxData int
	err     error

	shadow [pageUnknown][pageSize]byte
	page   page
	// armed is set where the lock register can be left unlocked and read back.
	// It is the one register that shows whether the chip has been reset.
	armed bool
	// turns counts page changes.
	turns int

	planner planner
	changed [pageSize]int
	out     [1 + pageSize]byte
	in      [2 * bitmapSize]byte
}

// done returns the first failure since the last call.
func (p *pages) done() error {
	err := p.err
	p.err = nil
	return err
}

func (p *pages) tx(w, r []byte) {
	if p.err == nil {
		p.err = p.bus.Tx(p.address, w, r)
	}
}

// put writes one register outside the shadow copy.
func (p *pages) put(register, value byte) {
	p.out[0], p.out[1] = register, value
	p.tx(p.out[:2], nil)
}

// get reads n registers. The result is valid until the next call.
func (p *pages) get(register byte, n int) []byte {
	// An adapter that limits writes limits reads as well.
	for at := 0; at < n; at += p.maxData + 1 {
		p.out[0] = register + byte(at)
		p.tx(p.out[:1], p.in[at:min(n, at+p.maxData+1)])
	}
	return p.in[:n]
}

// arm forgets the page, and tries whether the lock register reads back.
func (p *pages) arm() {
	p.page = pageUnknown
	p.put(regLock, unlocked)
	p.armed = p.get(regLock, 1)[0] == unlocked
}

// checkLock fails if the chip does not answer, or has been reset.
func (p *pages) checkLock() {
	if lock := p.get(regLock, 1)[0]; p.err == nil && p.armed && lock != unlocked {
		p.err = fmt.Errorf("register FEh reads %02Xh: %w", lock, hw.ErrReset)
	}
}

func (p *pages) turnTo(to page) {
	if p.page == to {
		return
	}
	// A page change locks the register (Table 3) just as a reset does, so it is
	// checked before and unlocked again after.
	if p.armed {
		p.checkLock()
		p.put(regPage, byte(to))
		p.put(regLock, unlocked)
	} else {
		p.put(regLock, unlocked)
		p.put(regPage, byte(to))
	}
	p.page = to
	p.turns++
}

// write brings the registers from start on to want, skipping those that the
// shadow copy says are right unless force is set.
func (p *pages) write(to page, start int, want []byte, force bool) {
	changed := p.changed[:0]
	for i, have := range p.shadow[to][start : start+len(want)] {
		if force || have != want[i] {
			changed = append(changed, i)
		}
	}
	for _, s := range p.planner.plan(changed, p.maxData) {
		p.turnTo(to)
		data := want[s.start:s.end]
		p.tx(append(append(p.out[:0], byte(start+s.start)), data...), nil)
		if p.err != nil {
			return
		}
		copy(p.shadow[to][start+s.start:], data)
	}
}

// function writes one register of the function page.
func (p *pages) function(register int, value byte, force bool) {
	p.write(pageFunction, register, []byte{value}, force)
}

// rewrite sends registers again from the shadow copy.
func (p *pages) rewrite(to page, start, end int) {
	p.write(to, start, p.shadow[to][start:end], true)
}
