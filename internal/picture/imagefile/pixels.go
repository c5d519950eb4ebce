package imagefile

import (
	"image"
	"image/color"
)

// maxLevel is the highest value of a 16-bit channel.
const maxLevel = 0xFFFF

func opaque(r, g, b uint8) color.RGBA64 {
	return color.RGBA64{R: uint16(r) * 257, G: uint16(g) * 257, B: uint16(b) * 257, A: maxLevel}
}

// withAlpha gives an opaque colour an opacity. The result is premultiplied.
func withAlpha(c color.RGBA64, alpha uint16) color.RGBA64 {
	a := uint32(alpha)
	return color.RGBA64{
		R: uint16(uint32(c.R) * a / maxLevel),
		G: uint16(uint32(c.G) * a / maxLevel),
		B: uint16(uint32(c.B) * a / maxLevel),
		A: alpha,
	}
}

// palette has a colour for every index. Those that a file leaves out are black.
type palette [256]color.RGBA64

func blackPalette() *palette {
	var p palette
	for i := range p {
		p[i].A = maxLevel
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

// lookUp fills dst with the colours of packed indices, each of depth bits: 1, 2, 4
// or 8. Within a byte, the leftmost pixel is in the highest bits.
func (p *palette) lookUp(dst []color.RGBA64, packed []byte, depth int) {
	if depth == 8 {
		for i, index := range packed[:len(dst)] {
			dst[i] = p[index]
		}
		return
	}
	for i := range dst {
		firstBit := i * depth
		atTop := packed[firstBit/8] << (firstBit % 8)
		dst[i] = p[atTop>>(8-depth)]
	}
}

// paintAll paints, row by row, an image that a library has decoded whole.
func paintAll(size image.Point, at func(x, y int) color.RGBA64, paint func(Row)) {
	pix := make([]color.RGBA64, size.X)
	for y := range size.Y {
		for x := range pix {
			pix[x] = at(x, y)
		}
		paint(Row{Y: y, Step: 1, Pix: pix})
	}
}
