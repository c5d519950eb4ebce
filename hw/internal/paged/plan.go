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
	best [PageSize + 1]cover
}

// cover is one way to write the rest of a cluster.
type cover struct {
	clocks, writes int
	// next is the index of the first register that its first write leaves out.
	next int
}

func (c cover) cheaperThan(other cover) bool {
	if c.clocks != other.clocks {
		return c.clocks < other.clocks
	}
	return c.writes < other.writes
}

// plan covers the registers, given in rising order, with writes of at most
// maxData bytes. The result is valid until the next call.
func (p *planner) plan(registers []int, maxData int) []span {
	spans := p.spans[:0]
	for len(registers) > 0 {
		// No best plan crosses a gap above maxGap, so each cluster of
		// registers between two such gaps is planned by itself.
		n := 1
		for n < len(registers) && registers[n]-registers[n-1]-1 <= maxGap {
			n++
		}
		spans = p.planCluster(spans, registers[:n], maxData)
		registers = registers[n:]
	}
	return spans
}

// planCluster appends the best writes for one cluster to spans. A cluster that
// is too long for one write is cut by dynamic programming, from its end.
func (p *planner) planCluster(spans []span, cluster []int, maxData int) []span {
	n := len(cluster)
	if cluster[n-1]-cluster[0] < maxData {
		return append(spans, span{cluster[0], cluster[n-1] + 1})
	}
	p.best[n] = cover{}
	for first := n - 1; first >= 0; first-- {
		for last := first; last < n && cluster[last]-cluster[first] < maxData; last++ {
			length := cluster[last] - cluster[first] + 1
			rest := p.best[last+1]
			candidate := cover{
				clocks: writeClocks + byteClocks*length + rest.clocks,
				writes: 1 + rest.writes,
				next:   last + 1,
			}
			if last == first || candidate.cheaperThan(p.best[first]) {
				p.best[first] = candidate
			}
		}
	}
	for first := 0; first < n; first = p.best[first].next {
		last := p.best[first].next - 1
		spans = append(spans, span{cluster[first], cluster[last] + 1})
	}
	return spans
}
