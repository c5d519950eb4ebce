package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"slices"
	"sync"
)

const (
	// previewSide is about how long a preview's longer side is.
	previewSide = 320
	// maxPaletteSize is the most colours that a PNG's palette can have.
	maxPaletteSize = 256
)

// Preview enlarges a picture into a PNG, with a dark line between pixels. Each
// pixel has one level, or three on a colour panel.
func Preview(f Format, levels []uint16) ([]byte, error) {
	scale := max(2, previewSide/f.longerSide())
	bounds := image.Rect(0, 0, f.Width*scale, f.Height*scale)
	rgba := levelsToRGBA(levels, f.Width*f.Height)

	// With a palette the encoder has a third of the data, and tries no filters.
	var img image.Image
	if indices, palette := toPalette(rgba); len(palette) <= maxPaletteSize {
		pix := enlargeWithGrid(indices, []byte{0}, f.Width, scale)
		img = &image.Paletted{Pix: pix, Stride: bounds.Dx(), Rect: bounds, Palette: palette}
	} else {
		pix := enlargeWithGrid(rgba, []byte{0, 0, 0, 255}, f.Width, scale)
		img = &image.RGBA{Pix: pix, Stride: 4 * bounds.Dx(), Rect: bounds}
	}

	var out bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &encoderBuffers}
	err := encoder.Encode(&out, img)
	return out.Bytes(), err
}

// levelsToRGBA converts one or three levels for each pixel to four bytes.
func levelsToRGBA(levels []uint16, pixels int) []byte {
	rgba := make([]byte, 0, 4*pixels)
	for pixel := range slices.Chunk(levels, len(levels)/pixels) {
		if len(pixel) == 1 {
			grey := byte(pixel[0] >> 8)
			rgba = append(rgba, grey, grey, grey, 255)
		} else {
			rgba = append(rgba, byte(pixel[0]>>8), byte(pixel[1]>>8), byte(pixel[2]>>8), 255)
		}
	}
	return rgba
}

// toPalette returns the colours of a picture, with black first, and each pixel's
// index. The indices mean nothing if there are more colours than maxPaletteSize.
func toPalette(rgba []byte) (indices []byte, palette color.Palette) {
	black := color.RGBA{A: 255}
	palette = color.Palette{black}
	indexOf := map[color.RGBA]int{black: 0}
	for pixel := range slices.Chunk(rgba, 4) {
		c := color.RGBA{pixel[0], pixel[1], pixel[2], 255}
		if _, known := indexOf[c]; !known {
			indexOf[c] = len(palette)
			palette = append(palette, c)
		}
		indices = append(indices, byte(indexOf[c]))
	}
	return indices, palette
}

// enlargeWithGrid makes a square of scale×scale of each pixel, with a black
// border. black is the bytes of one black pixel, and so gives the size of a pixel.
func enlargeWithGrid(pixels, black []byte, width, scale int) []byte {
	pixelSize := len(black)
	gap := scale / 8
	insideBorder := func(i int) bool { return i >= gap/2 && i < scale-gap+gap/2 }

	out := make([]byte, 0, len(pixels)*scale*scale)
	blackRow := bytes.Repeat(black, width*scale)
	enlargedRow := make([]byte, len(blackRow))
	for row := range slices.Chunk(pixels, width*pixelSize) {
		copy(enlargedRow, blackRow)
		for x := range width * scale {
			if insideBorder(x % scale) {
				pixel := row[x/scale*pixelSize:][:pixelSize]
				copy(enlargedRow[x*pixelSize:], pixel)
			}
		}
		for y := range scale {
			if insideBorder(y) {
				out = append(out, enlargedRow...)
			} else {
				out = append(out, blackRow...)
			}
		}
	}
	return out
}

// encoderBuffers shares the compressor's megabyte of tables between panels.
var encoderBuffers bufferPool

// bufferPool implements [png.EncoderBufferPool].
type bufferPool struct{ pool sync.Pool }

func (b *bufferPool) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}

func (b *bufferPool) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }
