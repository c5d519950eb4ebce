package imagefile

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math/bits"
	"slices"
)

// The compressions.
const bmpPlain, bmpRLE8, bmpRLE4, bmpMasks, bmpAlphaMasks = 0, 1, 2, 3, 6

// bmpImage is read here, as x/image/bmp refuses what GIMP and ImageMagick often
// write: 16 bits a pixel, other masks and run-length coding.
type bmpImage struct {
	size        image.Point
	topDown     bool
	depth       int
	compression uint32
	masks       [4]uint32 // Red, green, blue and alpha.
	colors      *palette
	pixels      []byte
}

func readBMP(f *File, data []byte) error {
	const fileHeaderSize, os2HeaderSize, windowsHeaderSize = 14, 12, 40
	headerSize := int64(data[fileHeaderSize])
	header, table := cut(data[fileHeaderSize:], headerSize)
	_, pixels := cut(data, int64(le.Uint32(data[10:])))
	if len(table) == 0 || len(pixels) == 0 {
		return errCutShort
	}
	b, entrySize := &bmpImage{pixels: pixels, colors: blackPalette()}, 4
	switch {
	case headerSize == os2HeaderSize:
		b.size = image.Pt(int(le.Uint16(header[4:])), int(le.Uint16(header[6:])))
		b.depth, entrySize = int(le.Uint16(header[10:])), 3
	case headerSize >= windowsHeaderSize:
		height := int(int32(le.Uint32(header[8:])))
		b.size, b.topDown = image.Pt(int(int32(le.Uint32(header[4:]))), max(height, -height)), height < 0
		b.depth, b.compression = int(le.Uint16(header[14:])), le.Uint32(header[16:])
		b.readMasks(data[fileHeaderSize+windowsHeaderSize:], headerSize >= windowsHeaderSize+16)
	default:
		return errors.New("its header is invalid")
	}
	table = table[:max(len(table)-len(pixels), 0)]
	for i := range min(len(table)/entrySize, len(b.colors)) {
		entry := table[i*entrySize:]
		b.colors[i] = opaque(entry[2], entry[1], entry[0])
	}

	f.Size = b.size
	switch c := b.compression; {
	case c == bmpRLE8 && b.depth == 8, c == bmpRLE4 && b.depth == 4:
		f.addStill(b.decodeRuns)
	case c == bmpPlain && slices.Contains([]int{1, 2, 4, 8, 16, 24, 32}, b.depth),
		(c == bmpMasks || c == bmpAlphaMasks) && (b.depth == 16 || b.depth == 32):
		f.addStill(b.decodeRows)
	default:
		return variantError(fmt.Sprintf("a BMP of %d bits with compression %d", b.depth, c))
	}
	return nil
}

// readMasks reads them from behind the first 40 bytes of the header, be that its end or not.
func (b *bmpImage) readMasks(data []byte, headerHasAlpha bool) {
	var given [4]uint32
	for i := range min(len(data)/4, len(given)) {
		given[i] = le.Uint32(data[4*i:])
	}
	if !headerHasAlpha && b.compression != bmpAlphaMasks {
		given[3] = 0
	}
	switch {
	case b.compression != bmpPlain:
		b.masks = given
	case b.depth == 16:
		b.masks = [4]uint32{0x7C00, 0x03E0, 0x001F}
	default:
		b.masks = [4]uint32{0xFF0000, 0xFF00, 0xFF, given[3] & 0xFF000000}
	}
}

func (b *bmpImage) row(n int, pix []color.RGBA64) Row {
	if !b.topDown {
		n = b.size.Y - 1 - n
	}
	return Row{Y: n, Step: 1, Pix: pix}
}

func (b *bmpImage) decodeRows(paint func(Row)) error {
	used := divideUp(b.size.X*b.depth, 8)
	stride := 4 * divideUp(used, 4)
	if len(b.pixels) < (b.size.Y-1)*stride+used {
		return errCutShort
	}
	pix, masks := make([]color.RGBA64, b.size.X), b.masks
	if (b.depth == 16 || b.depth == 32) && !b.usesAlpha(stride) {
		masks[3] = 0
	}
	for n := range b.size.Y {
		switch line := b.pixels[n*stride:]; b.depth {
		case 16, 32:
			for x := range pix {
				v := b.word(line, x)
				pix[x] = color.RGBA64{R: masked(v, masks[0]), G: masked(v, masks[1]), B: masked(v, masks[2]), A: full}
				if masks[3] != 0 {
					pix[x] = withAlpha(pix[x], masked(v, masks[3]))
				}
			}
		case 24:
			for x := range pix {
				pix[x] = opaque(line[3*x+2], line[3*x+1], line[3*x])
			}
		default:
			b.colors.lookUp(pix, line, b.depth)
		}
		paint(b.row(n, pix))
	}
	return nil
}

func (b *bmpImage) word(line []byte, x int) uint32 {
	if b.depth == 32 {
		return le.Uint32(line[4*x:])
	}
	return uint32(le.Uint16(line[2*x:]))
}

// usesAlpha is false if all of it is zero, which is a program's way of leaving it out.
func (b *bmpImage) usesAlpha(stride int) bool {
	for n := range b.size.Y {
		for x := range b.size.X {
			if b.word(b.pixels[n*stride:], x)&b.masks[3] != 0 {
				return true
			}
		}
	}
	return false
}

func masked(v, mask uint32) uint16 {
	if mask == 0 {
		return 0
	}
	shift := bits.TrailingZeros32(mask)
	return uint16(uint64(v&mask>>shift) * full / uint64(mask>>shift))
}

// decodeRuns reads pairs of a count and an index, where a count of 0 starts an
// escape. The pixels that are skipped are transparent.
func (b *bmpImage) decodeRuns(paint func(Row)) error {
	const endOfLine, endOfImage, jump = 0, 1, 2
	pix := make([]color.RGBA64, b.size.X)
	x, n := 0, 0
	advance := func(lines int) {
		if lines > 0 {
			paint(b.row(n, pix))
			clear(pix)
			n += lines
		}
	}
	// take returns the next pixels of the line, as far as they are on it.
	take := func(count byte) []color.RGBA64 {
		from := x
		x = min(x+int(count), len(pix))
		return pix[from:x]
	}
	for data := b.pixels; n < b.size.Y; {
		if len(data) < 2 {
			if n < b.size.Y-1 || x < b.size.X {
				return errCutShort
			}
			data = []byte{0, endOfImage}
		}
		count, value := data[0], data[1]
		switch data = data[2:]; {
		case count > 0:
			pair := [2]byte{value, value}
			if b.depth == 4 {
				pair = [2]byte{value >> 4, value & 15}
			}
			run := take(count)
			for i := range run {
				run[i] = b.colors[pair[i%2]]
			}
		case value == endOfLine:
			advance(1)
			x = 0
		case value == endOfImage:
			advance(b.size.Y)
		case value == jump && len(data) >= 2:
			take(data[0])
			advance(int(data[1]))
			data = data[2:]
		default: // That many indices follow, padded to an even number of bytes.
			size := 2 * divideUp(int(value)*b.depth, 16)
			if len(data) < size {
				return errCutShort
			}
			b.colors.lookUp(take(value), data, b.depth)
			data = data[size:]
		}
	}
	return nil
}
