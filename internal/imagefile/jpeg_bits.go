package imagefile

import (
	"cmp"
	"errors"
)

const (
	longestCode = 16
	quickBits   = 8
)

var errJPEGCode = errors.New("its compressed data is damaged")

// splitHuffmanTables files each table of a segment under its class and number.
// A table is how many codes there are of each length, and then their symbols.
func splitHuffmanTables(tables map[byte][]byte, b []byte) {
	for len(b) > longestCode {
		size := int64(longestCode)
		for _, count := range b[1 : 1+longestCode] {
			size += int64(count)
		}
		id := b[0]
		tables[id], b = cut(b[1:], size)
	}
}

// huffmanTable is a canonical code: those of one length count up, and shorter ones come first.
type huffmanTable struct {
	// symbols and firstCode are by the length of the code.
	symbols   [longestCode + 1][]byte
	firstCode [longestCode + 1]int
	// quick has the short codes, by the next bits.
	quick [1 << quickBits]struct{ length, symbol uint8 }
}

// newHuffmanTable makes one without codes if the table is missing.
func newHuffmanTable(table []byte) *huffmanTable {
	t := &huffmanTable{}
	counts, symbols := cut(table, longestCode)
	code := 0
	for i, count := range counts {
		t.firstCode[i+1] = code
		t.symbols[i+1], symbols = cut(symbols, int64(count))
		code = 2 * (code + int(count))
	}
	for bits := range t.quick {
		if length, symbol := t.search(bits << (longestCode - quickBits)); length <= quickBits {
			t.quick[bits].length, t.quick[bits].symbol = length, symbol
		}
	}
	return t
}

// search returns the code with which 16 bits start, or a length of 0.
func (t *huffmanTable) search(bits int) (length, symbol uint8) {
	for length = 1; length <= longestCode; length++ {
		if i := bits>>(longestCode-length) - t.firstCode[length]; i >= 0 && i < len(t.symbols[length]) {
			return length, t.symbols[length][i]
		}
	}
	return 0, 0
}

// jpegBits reads the compressed data of a scan. After an error it reads zeros.
type jpegBits struct {
	data []byte
	// window has count bits that are not yet read, at its top.
	window uint64
	count  int
	err    error
}

// fill stops at a marker. A zero byte after 0xFF says that it is none.
func (r *jpegBits) fill() {
	for r.count <= 56 && len(r.data) > 0 {
		b, size := r.data[0], 1
		if b == 0xFF {
			if size = 2; len(r.data) < 2 || r.data[1] != 0 {
				return
			}
		}
		r.window |= uint64(b) << (56 - r.count)
		r.data, r.count = r.data[size:], r.count+8
	}
}

func (r *jpegBits) read(n uint8) int32 {
	if r.count < int(n) {
		if r.fill(); r.count < int(n) {
			r.err = cmp.Or(r.err, errCutShort)
			return 0
		}
	}
	bits := r.window >> (64 - n)
	r.window, r.count = r.window<<n, r.count-int(n)
	return int32(bits)
}

// restart moves behind the next restart marker.
func (r *jpegBits) restart() {
	for len(r.data) > 1 && (r.data[0] != 0xFF || !isRestart(r.data[1])) {
		r.data = r.data[1:]
	}
	_, r.data = cut(r.data, 2)
	r.window, r.count = 0, 0
}

func (r *jpegBits) symbol(t *huffmanTable) uint8 {
	if r.count < longestCode {
		r.fill()
	}
	code := t.quick[r.window>>(64-quickBits)]
	if code.length == 0 {
		if code.length, code.symbol = t.search(int(r.window >> (64 - longestCode))); code.length == 0 {
			r.err = cmp.Or(r.err, errJPEGCode)
		}
	}
	r.read(code.length)
	return code.symbol
}

// readDC reads a block's mean, which is stored as its difference from the one before.
func (r *jpegBits) readDC(p *jpegPlane) int32 {
	size := r.symbol(p.dc) & 15
	difference := r.read(size)
	if size > 0 && difference>>(size-1) == 0 {
		difference -= 1<<size - 1
	}
	p.previous += difference
	return p.previous
}

// skipAC passes over the rest of a block. Each symbol is a run of zeros and the size of the next value.
func (r *jpegBits) skipAC(t *huffmanTable) {
	const sixteenZeros = 0xF0
	for i := 1; i < blockSide*blockSide; i++ {
		s := r.symbol(t)
		if s&15 == 0 && s != sixteenZeros {
			return
		}
		i += int(s >> 4)
		r.read(s & 15)
	}
}
