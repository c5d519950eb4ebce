package imagefile

import (
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"io"
)

const full = 0xFFFF

var be, le = binary.BigEndian, binary.LittleEndian

func opaque(r, g, b uint8) color.RGBA64 {
	return color.RGBA64{R: uint16(r) * 257, G: uint16(g) * 257, B: uint16(b) * 257, A: full}
}

// withAlpha returns an opaque colour as it is at that opacity.
func withAlpha(c color.RGBA64, alpha uint16) color.RGBA64 {
	a := uint32(alpha)
	return color.RGBA64{R: uint16(uint32(c.R) * a / full), G: uint16(uint32(c.G) * a / full), B: uint16(uint32(c.B) * a / full), A: alpha}
}

// palette has a colour for every index. Those that a file leaves out are black.
type palette [256]color.RGBA64

func blackPalette() *palette {
	var p palette
	for i := range p {
		p[i].A = full
	}
	return &p
}

func rgbPalette(triples []byte) *palette {
	p := blackPalette()
	for i := range min(len(triples)/3, len(p)) {
		p[i] = opaque(triples[3*i], triples[3*i+1], triples[3*i+2])
	}
	return p
}

// lookUp fills dst from indices of 1, 2, 4 or 8 bits, the leftmost in the highest bits.
func (p *palette) lookUp(dst []color.RGBA64, packed []byte, depth int) {
	if depth == 8 {
		for i, index := range packed[:len(dst)] {
			dst[i] = p[index]
		}
		return
	}
	for i := range dst {
		dst[i] = p[packed[i*depth/8]<<(i*depth%8)>>(8-depth)]
	}
}

// paintAll paints an image that is at hand whole.
func paintAll(size image.Point, at func(x, y int) color.RGBA64, paint func(Row)) {
	pix := make([]color.RGBA64, size.X)
	for y := range size.Y {
		for x := range pix {
			pix[x] = at(x, y)
		}
		paint(Row{Y: y, Step: 1, Pix: pix})
	}
}

// cut splits data after n bytes, or at its end if that comes first.
func cut(data []byte, n int64) (head, rest []byte) {
	n = min(n, int64(len(data)))
	return data[:n], data[n:]
}

// plainEOF words an early end of the data for a user.
func plainEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

func divideUp(n, by int) int { return (n + by - 1) / by }
