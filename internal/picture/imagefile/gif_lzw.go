package imagefile

import (
	"compress/lzw"
	"errors"
	"io"
	"math/bits"
	"slices"
)

// newLZWReader decompresses a frame's indices. The format asks for a code size
// of at least 2, but some encoders write 1 for two colours, which browsers take.
func newLZWReader(blocks *gifBlocks, codeSize int) io.Reader {
	if codeSize == 1 {
		return &twoColorLZW{blocks: blocks}
	}
	return lzw.NewReader(blocks, lzw.LSB, codeSize)
}

// twoColorLZW reads the code size that compress/lzw refuses.
type twoColorLZW struct {
	blocks *gifBlocks
	// window holds, in its lowest bits, count bits that are not yet read.
	window, count int
	// table has the indices for each code from firstFreeCode on.
	table [][]byte
	// last has the indices of the previous code, or is nil after a clear code.
	last []byte
	// unread is the part of last that Read has not yet returned.
	unread []byte
}

// The codes at a code size of 1. Those below clearCode are the two indices themselves.
const (
	clearCode     = 2
	endCode       = 3
	firstFreeCode = 4
	maxCodes      = 1 << 12
)

func (r *twoColorLZW) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if err := r.decodeCode(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// decodeCode reads one code, and leaves its indices in unread.
func (r *twoColorLZW) decodeCode() error {
	highest := r.highestCode()
	code, err := r.readBits(bits.Len(uint(highest)))
	if err != nil {
		return err
	}
	var indices []byte
	switch {
	case code > highest:
		return errors.New("lzw: invalid code")
	case code == endCode:
		return io.EOF
	case code == clearCode:
		r.table = r.table[:0]
		r.last = nil
		return nil
	case code < clearCode:
		indices = []byte{byte(code)}
	case code < firstFreeCode+len(r.table):
		indices = r.table[code-firstFreeCode]
	default: // the entry that this code adds itself
		indices = slices.Concat(r.last, r.last[:1])
	}
	if r.last != nil && firstFreeCode+len(r.table) < maxCodes {
		r.table = append(r.table, slices.Concat(r.last, indices[:1]))
	}
	r.last = indices
	r.unread = indices
	return nil
}

// highestCode returns the highest value that the next code can have, which sets
// its width. Every code but the first after a clear code adds an entry to the
// table, and may refer to that entry.
func (r *twoColorLZW) highestCode() int {
	highest := endCode + len(r.table)
	if len(r.last) > 0 {
		highest++
	}
	return min(highest, maxCodes-1)
}

func (r *twoColorLZW) readBits(width int) (int, error) {
	for r.count < width {
		b, err := r.blocks.ReadByte()
		if err != nil {
			return 0, err
		}
		r.window |= int(b) << r.count
		r.count += 8
	}
	code := r.window & (1<<width - 1)
	r.window >>= width
	r.count -= width
	return code, nil
}
