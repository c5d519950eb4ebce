package imagefile

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math/bits"
	"slices"
)

// The values of the header's compression field.
const (
	bmpPlain      = 0
	bmpRLE8       = 1
	bmpRLE4       = 2
	bmpMasks      = 3
	bmpAlphaMasks = 6
)

// A BMP starts with a file header, and then an image header of one of several sizes.
const (
	bmpFileHeaderSize    = 14
	bmpOS2HeaderSize     = 12
	bmpWindowsHeaderSize = 40
	// bmpAlphaHeaderSize is the least size of a header that holds all four masks.
	bmpAlphaHeaderSize = 56
)

// bmpChannelMasks says which bits of a 16-bit or 32-bit pixel each channel has.
type bmpChannelMasks struct{ red, green, blue, alpha uint32 }

// bmpImage is a BMP whose headers have been read.
//
// x/image/bmp is not used because it refuses what GIMP and ImageMagick often write:
// 16 bits a pixel, other masks and run-length coding. It lost or changed 29 of 65 files.
type bmpImage struct {
	size        image.Point
	topDown     bool
	depth       int // bits for each pixel
	compression uint32
	masks       bmpChannelMasks
	colors      *palette
	pixels      []byte
}

func readBMP(f *File, data []byte) error {
	headerSize := int64(data[bmpFileHeaderSize])
	header, afterHeader := cut(data[bmpFileHeaderSize:], headerSize)
	pixelOffset := int64(littleEndian.Uint32(data[10:]))
	_, pixels := cut(data, pixelOffset)
	if len(afterHeader) == 0 || len(pixels) == 0 {
		return errCutShort
	}
	colorTable := afterHeader[:max(len(afterHeader)-len(pixels), 0)]

	b := &bmpImage{pixels: pixels}
	switch {
	case headerSize == bmpOS2HeaderSize:
		b.readOS2Header(header)
		b.colors = bmpPalette(colorTable, 3)
	case headerSize >= bmpWindowsHeaderSize:
		b.readWindowsHeader(header)
		b.readMasks(data[bmpFileHeaderSize+bmpWindowsHeaderSize:], headerSize >= bmpAlphaHeaderSize)
		b.colors = bmpPalette(colorTable, 4)
	default:
		return errors.New("its header is invalid")
	}

	f.Size = b.size
	switch {
	case b.isRunLengthCoded():
		f.addStill(b.decodeRuns)
	case b.hasPlainRows():
		f.addStill(b.decodeRows)
	default:
		return variantError(fmt.Sprintf("a BMP of %d bits with compression %d", b.depth, b.compression))
	}
	return nil
}

func (b *bmpImage) readOS2Header(header []byte) {
	b.size = image.Pt(int(littleEndian.Uint16(header[4:])), int(littleEndian.Uint16(header[6:])))
	b.depth = int(littleEndian.Uint16(header[10:]))
}

func (b *bmpImage) readWindowsHeader(header []byte) {
	width := int(int32(littleEndian.Uint32(header[4:])))
	height := int(int32(littleEndian.Uint32(header[8:])))
	b.size = image.Pt(width, max(height, -height))
	b.topDown = height < 0
	b.depth = int(littleEndian.Uint16(header[14:]))
	b.compression = littleEndian.Uint32(header[16:])
}

// bmpPalette reads a table whose entries start with blue, green and red.
func bmpPalette(table []byte, entrySize int) *palette {
	colors := blackPalette()
	for i := range min(len(table)/entrySize, len(colors)) {
		entry := table[i*entrySize:]
		colors[i] = opaque(entry[2], entry[1], entry[0])
	}
	return colors
}

// readMasks reads the channel masks from data, which starts after the first 40
// bytes of the header. They are in that place whether or not the header is longer.
func (b *bmpImage) readMasks(data []byte, headerHasAlpha bool) {
	var words [4]uint32
	for i := range min(len(data)/4, len(words)) {
		words[i] = littleEndian.Uint32(data[4*i:])
	}
	given := bmpChannelMasks{red: words[0], green: words[1], blue: words[2]}
	if headerHasAlpha || b.compression == bmpAlphaMasks {
		given.alpha = words[3]
	}
	switch {
	case b.compression != bmpPlain:
		b.masks = given
	case b.depth == 16:
		b.masks = bmpChannelMasks{red: 0x7C00, green: 0x03E0, blue: 0x001F}
	default:
		b.masks = bmpChannelMasks{red: 0xFF0000, green: 0xFF00, blue: 0xFF, alpha: given.alpha & 0xFF000000}
	}
}

func (b *bmpImage) isRunLengthCoded() bool {
	return (b.compression == bmpRLE8 && b.depth == 8) || (b.compression == bmpRLE4 && b.depth == 4)
}

func (b *bmpImage) hasPlainRows() bool {
	switch b.compression {
	case bmpPlain:
		return slices.Contains([]int{1, 2, 4, 8, 16, 24, 32}, b.depth)
	case bmpMasks, bmpAlphaMasks:
		return b.usesMasks()
	}
	return false
}

func (b *bmpImage) usesMasks() bool { return b.depth == 16 || b.depth == 32 }

// row places the nth stored line. Most files store the bottom line first.
func (b *bmpImage) row(n int, pix []color.RGBA64) Row {
	if !b.topDown {
		n = b.size.Y - 1 - n
	}
	return Row{Y: n, Step: 1, Pix: pix}
}

func (b *bmpImage) decodeRows(paint func(Row)) error {
	lineSize := divideUp(b.size.X*b.depth, 8)
	stride := 4 * divideUp(lineSize, 4) // lines are padded to four bytes
	if len(b.pixels) < (b.size.Y-1)*stride+lineSize {
		return errCutShort
	}
	masks := b.masks
	if b.usesMasks() && !b.usesAlpha(stride) {
		masks.alpha = 0
	}
	pix := make([]color.RGBA64, b.size.X)
	for n := range b.size.Y {
		line := b.pixels[n*stride:]
		switch b.depth {
		case 16, 32:
			for x := range pix {
				pix[x] = masks.color(b.word(line, x))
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

// word returns pixel x of a line of 16-bit or 32-bit pixels.
func (b *bmpImage) word(line []byte, x int) uint32 {
	if b.depth == 32 {
		return littleEndian.Uint32(line[4*x:])
	}
	return uint32(littleEndian.Uint16(line[2*x:]))
}

// usesAlpha reports whether any pixel has an alpha above zero. Programs that have
// no use for the channel leave it all zero, and mean an opaque image.
func (b *bmpImage) usesAlpha(stride int) bool {
	for n := range b.size.Y {
		for x := range b.size.X {
			if b.word(b.pixels[n*stride:], x)&b.masks.alpha != 0 {
				return true
			}
		}
	}
	return false
}

func (m *bmpChannelMasks) color(pixel uint32) color.RGBA64 {
	c := color.RGBA64{R: maskedLevel(pixel, m.red), G: maskedLevel(pixel, m.green), B: maskedLevel(pixel, m.blue), A: maxLevel}
	if m.alpha == 0 {
		return c
	}
	return withAlpha(c, maskedLevel(pixel, m.alpha))
}

// maskedLevel scales the bits of pixel that mask selects to 16 bits.
func maskedLevel(pixel, mask uint32) uint16 {
	if mask == 0 {
		return 0
	}
	shift := bits.TrailingZeros32(mask)
	value := uint64((pixel & mask) >> shift)
	highest := uint64(mask >> shift)
	return uint16(value * maxLevel / highest)
}
