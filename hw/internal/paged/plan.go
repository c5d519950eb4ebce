package paged

// What an I2C write costs in clocks: start, chip address, register address and
// stop, then each data byte with its acknowledge.
const (
	writeClocks = 20
	byteClocks  = 9

	// maxGap is the most unchanged bytes that are cheaper to resend than to skip.
	maxGap = writeClocks / byteClocks
)

// span is the registers from start up to, but not including, end.
type span struct{ start, end int }

// planner finds the writes that cover a set of registers in the fewest clocks,
// and among such plans the one with the fewest writes.
type planner struct {
	spans [PageSize]span
	// best[i] is the cheapest way to cover a cluster from its i-th register on.
	best [PageSize + 1]struct{ clocks, writes, next int }
}

// plan covers the registers, given in rising order, with writes of at most
// maxData bytes. The result is valid until the next call.
func (p *planner) plan(registers []int, maxData int) []span {
	spans := p.spans[:0]
	for len(registers) > 0 {
		// No best plan crosses a gap above maxGap, so each cluster stands alone.
		n := 1
		for n < len(registers) && registers[n]-registers[n-1]-1 <= maxGap {
			n++
		}
		spans = p.cover(spans, registers[:n], maxData)
		registers = registers[n:]
	}
	return spans
}

func (p *planner) cover(spans []span, cluster []int, maxData int) []span {
	n := len(cluster)
	if cluster[n-1]-cluster[0] < maxData {
		return append(spans, span{cluster[0], cluster[n-1] + 1})
	}
	p.best[n].clocks, p.best[n].writes = 0, 0
	for i := n - 1; i >= 0; i-- {
		best := &p.best[i]
		for j := i; j < n && cluster[j]-cluster[i] < maxData; j++ {
			clocks := writeClocks + byteClocks*(cluster[j]-cluster[i]+1) + p.best[j+1].clocks
			writes := 1 + p.best[j+1].writes
			if j == i || clocks < best.clocks || clocks == best.clocks && writes < best.writes {
				best.clocks, best.writes, best.next = clocks, writes, j+1
			}
		}
	}
	for i := 0; i < n; i = p.best[i].next {
		spans = append(spans, span{cluster[i], cluster[p.best[i].next-1] + 1})
	}
	return spans
}
