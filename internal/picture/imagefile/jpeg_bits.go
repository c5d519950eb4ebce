package imagefile

import (
	"cmp"
	"errors"
)

var errJPEGCode = errors.New("its compressed data is damaged")

// jpegBits reads the compressed data of a scan. A read that fails sets err and
// returns zero, so that callers need to check only once for each unit of blocks.
type jpegBits struct {
	data []byte
	// window holds, in its highest bits, count bits that are not yet read.
	window uint64
	count  int
	// err is the first error.
	err error
	// emptyBlocks is how many of the next blocks have no coefficient in this scan.
	emptyBlocks int32
}

func (r *jpegBits) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// fill moves bytes into the window until it is full or a marker comes.
func (r *jpegBits) fill() {
	for r.count <= 56 && len(r.data) > 0 {
		b := r.data[0]
		size := 1
		if b == 0xFF {
			// FF 00 is a data byte of FF. Anything else after FF is a marker.
			if len(r.data) < 2 || r.data[1] != 0 {
				return
			}
			size = 2
		}
		r.window |= uint64(b) << (56 - r.count)
		r.count += 8
		r.data = r.data[size:]
	}
}

// read returns the next n bits.
func (r *jpegBits) read(n uint8) int32 {
	if r.count < int(n) {
		r.fill()
		if r.count < int(n) {
			r.fail(errCutShort)
			return 0
		}
	}
	bits := r.window >> (64 - n)
	r.window <<= n
	r.count -= int(n)
	return int32(bits)
}

// restart skips to the data after the next restart marker.
func (r *jpegBits) restart() {
	for len(r.data) > 1 && (r.data[0] != 0xFF || !isRestart(r.data[1])) {
		r.data = r.data[1:]
	}
	_, r.data = cut(r.data, 2)
	r.window = 0
	r.count = 0
	r.emptyBlocks = 0
}

// readSymbol reads one Huffman code.
func (r *jpegBits) readSymbol(t *huffmanTable) uint8 {
	if r.count < longestCode {
		r.fill()
	}
	code := t.shortCodes[r.window>>(64-lookupBits)]
	if code.length == 0 {
		code = t.search(int(r.window >> (64 - longestCode)))
		if code.length == 0 {
			r.fail(errJPEGCode)
		}
	}
	r.read(code.length)
	return code.symbol
}

// readSigned reads a number of size bits, which is negative if its first bit is 0
// (annex F.2.2.1 of T.81).
func (r *jpegBits) readSigned(size uint8) int16 {
	n := r.read(size)
	if size > 0 && n>>(size-1) == 0 {
		n -= 1<<size - 1
	}
	return int16(n)
}

// readDC reads a block's mean, which is stored as its difference from the mean of
// the plane's previous block.
func (r *jpegBits) readDC(p *jpegPlane) int16 {
	size := r.readSymbol(p.dc) & 0x0F
	p.previousDC += r.readSigned(size)
	return p.previousDC
}

// readRun reads how many zero coefficients come before the next value, and that
// value's size in bits. It returns false if the block has no more in this scan.
func (r *jpegBits) readRun(t *huffmanTable) (zeros int, size uint8, ok bool) {
	// A symbol with a size of 0 ends a number of blocks, unless it has this many
	// zeros. Then it stands for sixteen zeros: these, and a value of no bits.
	const mostZeros = 15
	if r.emptyBlocks > 0 {
		r.emptyBlocks--
		return 0, 0, false
	}
	symbol := r.readSymbol(t)
	run, size := symbol>>4, symbol&0x0F
	if size == 0 && run < mostZeros {
		endedBlocks := int32(1)<<run + r.read(run)
		r.emptyBlocks = endedBlocks - 1 // this block is the first of them
		return 0, 0, false
	}
	return int(run), size, true
}

// readAC reads the coefficients from and to, and those between. It drops those
// beyond the end of block, which is short when only the mean is kept.
func (r *jpegBits) readAC(t *huffmanTable, block []int16, from, to int, shift uint8) {
	for k := from; k <= to; k++ {
		zeros, size, ok := r.readRun(t)
		if !ok {
			return
		}
		k += zeros
		value := r.readSigned(size)
		if k < len(block) {
			block[k] = value << shift
		}
	}
}

// refineAC reads one more bit of each coefficient in a band (annex G.1.2.3 of
// T.81). A run counts only the coefficients that are still zero, and ends at one
// that gets its first bit. The others get their bit as the run passes them.
func (r *jpegBits) refineAC(t *huffmanTable, band []int16, shift uint8) {
	for len(band) > 0 {
		zeros, size, ok := r.readRun(t)
		if !ok {
			zeros = len(band)
		}
		value := r.readSigned(size) << shift
		for len(band) > 0 && (band[0] != 0 || zeros > 0) {
			if band[0] == 0 {
				zeros--
			} else {
				sign := int16(cmp.Compare(band[0], 0))
				bit := int16(r.read(1))
				band[0] += (sign * bit) << shift
			}
			band = band[1:]
		}
		if len(band) > 0 {
			band[0] = value
			band = band[1:]
		}
	}
}
