// Package icon has Material Design Icons at any size, and knows which of them
// stands for an emoji. Nothing is loaded until it is asked for.
//
// Shrunk outlines are hard to read on a few rows, so common.txt and weather.txt
// have drawings for this project to take their place. Each line of variants.txt
// names a drawing and then the other icons, as patterns, that it serves. The
// credits are in the folder licenses.
package icon

import (
	_ "embed" // For the sets.
	"image"

	"ledagent/internal/picture/atlas"
)

//go:generate go run ./gen

//go:embed mdi.atlas
var packed []byte

var lookUp = atlas.Embedded(packed)

// MinRows is the fewest rows on which an icon can be recognised.
const MinRows = 7

// Mask returns an icon, named without "mdi:", as large as it fits a square of
// that size, or nil if there is none. The caller must not change it.
func Mask(name string, size int) *image.Alpha {
	outline := lookUp(name)
	if outline == nil {
		return nil
	}
	if mask := drawn(name, size); mask != nil {
		return mask
	}
	return shrink(unpack(outline), size)
}

// unpack reads the generator's format.
func unpack(data []byte) *image.Alpha {
	mask := image.NewAlpha(image.Rect(0, 0, int(data[0]), int(data[1])))
	for i := range mask.Pix {
		mask.Pix[i] = (data[2+i/4] >> (i % 4 * 2) & 3) * 0x55
	}
	return mask
}

// shrink fits a mask into a square by averaging, and never enlarges it.
func shrink(src *image.Alpha, size int) *image.Alpha {
	from := src.Rect.Size()
	side := max(from.X, from.Y)
	if side <= size {
		return src
	}
	to := image.Pt(max((from.X*size+side/2)/side, 1), max((from.Y*size+side/2)/side, 1))
	dst := image.NewAlpha(image.Rectangle{Max: to})
	sums, brightest := make([]int, len(dst.Pix)), 1
	for i := range sums {
		// In these units a source pixel is to in size, and a pixel of the result from.
		cell := image.Rectangle{Max: from}.Add(image.Pt(i%to.X*from.X, i/to.X*from.Y))
		for y := cell.Min.Y / to.Y; y*to.Y < cell.Max.Y; y++ {
			for x := cell.Min.X / to.X; x*to.X < cell.Max.X; x++ {
				shared := cell.Intersect(image.Rectangle{Max: to}.Add(image.Pt(x*to.X, y*to.Y)))
				sums[i] += int(src.Pix[y*src.Stride+x]) * shared.Dx() * shared.Dy()
			}
		}
		brightest = max(brightest, sums[i])
	}
	// More contrast keeps thin strokes bright, and the gaps between them dark.
	dark, bright := brightest/5, brightest-brightest/16
	for i, sum := range sums {
		dst.Pix[i] = uint8(min(max(sum-dark, 0)*0xFF/(bright-dark), 0xFF))
	}
	return dst
}
