package retained

import (
	"hash/crc64"
	"slices"
)

// Sum is the checksum of a payload. That of an empty payload is 0, which
// therefore stands for "no message".
type Sum uint64

var sumTable = crc64.MakeTable(crc64.ECMA)

// SumOf returns a payload's checksum. Sums are in the state file, so the
// algorithm can never change.
func SumOf(payload []byte) Sum { return Sum(crc64.Checksum(payload, sumTable)) }

// sumList is a list of distinct sums, newest last.
type sumList []Sum

func (l sumList) contains(sum Sum) bool { return slices.Contains(l, sum) }

// add makes sum the newest, and drops the oldest if there would be more than limit.
func (l *sumList) add(sum Sum, limit int) {
	l.remove(sum)
	if len(*l) >= limit {
		*l = slices.Delete(*l, 0, 1)
	}
	*l = append(*l, sum)
}

func (l *sumList) remove(sum Sum) {
	if i := slices.Index(*l, sum); i >= 0 {
		*l = slices.Delete(*l, i, i+1)
	}
}

// clear empties the list, and keeps its memory.
func (l *sumList) clear() { *l = (*l)[:0] }
