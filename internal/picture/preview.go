package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"sync"
)

// previewSide is about how long a preview's longer side is.
const previewSide = 320

// Preview enlarges a picture into a PNG, with a dark line between pixels. Each
// pixel has one level, or three on a colour panel.
func Preview(f Format, levels []uint16) ([]byte, error) {
	scale := max(2, previewSide/max(f.Width, f.Height))
	bounds := image.Rect(0, 0, f.Width*scale, f.Height*scale)
	rgba := make([]byte, 0, 4*f.Width*f.Height)
	for depth := len(levels) / (f.Width * f.Height); len(levels) > 0; levels = levels[depth:] {
		rgba = append(rgba, byte(levels[0]>>8), byte(levels[1%depth]>>8), byte(levels[2%depth]>>8), 255)
	}

	// With a palette there is a third of the data, and no search for filters.
	var img image.Image
	if indices, palette := palettise(rgba); len(palette) <= 256 {
		img = &image.Paletted{Pix: enlarge(indices, []byte{0}, f.Width, scale), Stride: bounds.Dx(), Rect: bounds, Palette: palette}
	} else {
		img = &image.RGBA{Pix: enlarge(rgba, []byte{0, 0, 0, 255}, f.Width, scale), Stride: 4 * bounds.Dx(), Rect: bounds}
	}
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &encoderBuffers}).Encode(&out, img)
	return out.Bytes(), err
}

// palettise puts black first. The indices mean nothing if the palette has more than 256 colours.
func palettise(rgba []byte) (indices []byte, palette color.Palette) {
	black := color.RGBA{A: 255}
	palette, known := color.Palette{black}, map[color.RGBA]int{black: 0}
	for ; len(rgba) > 0; rgba = rgba[4:] {
		c := color.RGBA{rgba[0], rgba[1], rgba[2], 255}
		if _, ok := known[c]; !ok {
			known[c], palette = len(palette), append(palette, c)
		}
		indices = append(indices, byte(known[c]))
	}
	return indices, palette
}

// enlarge makes a square of each pixel, framed by dark, which has the size of one.
func enlarge(pixels, dark []byte, width, scale int) []byte {
	gap := scale / 8
	lit := func(i int) bool { return i >= gap/2 && i < scale-gap+gap/2 }
	out := make([]byte, 0, len(pixels)*scale*scale)
	darkRow, litRow := bytes.Repeat(dark, width*scale), []byte(nil)
	for ; len(pixels) > 0; pixels = pixels[width*len(dark):] {
		litRow = append(litRow[:0], darkRow...)
		for x := range width * scale {
			if lit(x % scale) {
				copy(litRow[x*len(dark):], pixels[x/scale*len(dark):][:len(dark)])
			}
		}
		for y := range scale {
			row := darkRow
			if lit(y) {
				row = litRow
			}
			out = append(out, row...)
		}
	}
	return out
}

// encoderBuffers shares the compressor's megabyte of tables between panels.
var encoderBuffers bufferPool

type bufferPool struct{ pool sync.Pool }

func (b *bufferPool) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}

func (b *bufferPool) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }
