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
	// window has count bits that are not yet read, at its bottom.
	window, count int
	// table has the indices for each code that is not a literal, the clear code or the end.
	table        [][]byte
	last, unread []byte
}

func (r *twoColorLZW) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if err := r.decode(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *twoColorLZW) decode() error {
	const clearCode, endCode, firstFree, maxCodes = 2, 3, 4, 1 << 12
	// The next code may name the entry that it adds itself, which the first after a clear code does not.
	highest := min(endCode+len(r.table)+min(len(r.last), 1), maxCodes-1)
	code, err := r.read(bits.Len(uint(highest)))
	var indices []byte
	switch {
	case err != nil:
		return err
	case code > highest:
		return errors.New("lzw: invalid code")
	case code == endCode:
		return io.EOF
	case code == clearCode:
		r.table, r.last = r.table[:0], nil
		return nil
	case code < clearCode:
		indices = []byte{byte(code)}
	case code < firstFree+len(r.table):
		indices = r.table[code-firstFree]
	default:
		indices = slices.Concat(r.last, r.last[:1])
	}
	if r.last != nil && firstFree+len(r.table) < maxCodes {
		r.table = append(r.table, slices.Concat(r.last, indices[:1]))
	}
	r.last, r.unread = indices, indices
	return nil
}

func (r *twoColorLZW) read(width int) (code int, err error) {
	for ; r.count < width; r.count += 8 {
		b, err := r.blocks.ReadByte()
		if err != nil {
			return 0, err
		}
		r.window |= int(b) << r.count
	}
	code = r.window & (1<<width - 1)
	r.window, r.count = r.window>>width, r.count-width
	return code, nil
}
