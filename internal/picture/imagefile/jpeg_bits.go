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
	// emptyBlocks is how many of the next have nothing in this scan.
	emptyBlocks int32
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
	r.window, r.count, r.emptyBlocks = 0, 0, 0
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

// readSigned reads a number of that many bits, which is negative if the first is 0.
func (r *jpegBits) readSigned(size uint8) int16 {
	n := r.read(size)
	if size > 0 && n>>(size-1) == 0 {
		n -= 1<<size - 1
	}
	return int16(n)
}

// readDC reads a block's mean, which is stored as its difference from the one before.
func (r *jpegBits) readDC(p *jpegPlane) int16 {
	p.previous += r.readSigned(r.symbol(p.dc) & 15)
	return p.previous
}

// nextAC returns how many zeros come before the next value, and its size in
// bits. It reports false if the block has no more in this scan.
func (r *jpegBits) nextAC(t *huffmanTable) (zeros int, size uint8, ok bool) {
	const mostZeros = 15 // With no size, the value is a sixteenth.
	if r.emptyBlocks > 0 {
		r.emptyBlocks--
		return 0, 0, false
	}
	s := r.symbol(t)
	if zeros, size = int(s>>4), s&15; size == 0 && zeros < mostZeros {
		r.emptyBlocks = 1<<zeros + r.read(s>>4) - 1
		return 0, 0, false
	}
	return zeros, size, true
}

// readAC reads a band of coefficients, and drops those for which the block has no room.
func (r *jpegBits) readAC(t *huffmanTable, block []int16, from, to int, shift uint8) {
	for k := from; k <= to; k++ {
		zeros, size, ok := r.nextAC(t)
		if !ok {
			return
		}
		k += zeros
		if value := r.readSigned(size); k < len(block) {
			block[k] = value << shift
		}
	}
}

// refineAC reads one more bit of each coefficient in a band (annex G.1.2.3 of
// T.81). Those that were not zero get theirs as they are passed on the way.
func (r *jpegBits) refineAC(t *huffmanTable, band []int16, shift uint8) {
	for len(band) > 0 {
		zeros, size, ok := r.nextAC(t)
		if !ok {
			zeros = len(band)
		}
		value := r.readSigned(size) << shift
		for ; len(band) > 0 && (band[0] != 0 || zeros > 0); band = band[1:] {
			if band[0] == 0 {
				zeros--
			} else {
				band[0] += int16(r.read(1)) * int16(cmp.Compare(band[0], 0)) << shift
			}
		}
		if len(band) > 0 {
			band[0], band = value, band[1:]
		}
	}
}
