// Package icon has Material Design Icons at any size, and knows which of them
// stands for an emoji. Nothing is loaded until it is asked for.
//
// Shrunk outlines are hard to read on a few rows, so common.txt and weather.txt
// have drawings for this project to take their place. Each line of variants.txt
// names a drawing and then the other icons, as patterns, that it serves. The
// credits are in the folder licenses.
//
// icon.go reads and shrinks the outlines, drawn.go reads the drawings, and
// emoji.go maps emoji to icons.
package icon

import (
	_ "embed" // For the atlas.
	"image"

	"ledagent/internal/picture/atlas"
)

//go:generate go run ./gen

//go:embed mdi.atlas
var packed []byte

// lookUp returns the packed outline of an icon, or nil.
var lookUp = atlas.Embedded(packed)

const (
	// MinRows is the fewest rows on which an icon can be recognised.
	MinRows = 7
	// HalfTone is the lowest level that stays lit at night beside a full one. With
	// only one step of PWM, a dot that has under half the light of the brightest is
	// dark, and this level has half at the highest gamma, 3.
	HalfTone = 204
)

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

// unpack reads the format that gen writes and describes.
func unpack(data []byte) *image.Alpha {
	const bitsPerPixel, pixelsPerByte, maxLevel = 2, 4, 3
	width, height := int(data[0]), int(data[1])
	pixels := data[2:]
	mask := image.NewAlpha(image.Rect(0, 0, width, height))
	for i := range mask.Pix {
		shift := i % pixelsPerByte * bitsPerPixel
		level := pixels[i/pixelsPerByte] >> shift & maxLevel
		mask.Pix[i] = level * (0xFF / maxLevel)
	}
	return mask
}

// shrink fits a mask into a square by averaging, and never enlarges it.
func shrink(src *image.Alpha, size int) *image.Alpha {
	longerSide := max(src.Rect.Dx(), src.Rect.Dy())
	if longerSide <= size {
		return src
	}
	scaled := func(length int) int { return max((length*size+longerSide/2)/longerSide, 1) }
	dstSize := image.Pt(scaled(src.Rect.Dx()), scaled(src.Rect.Dy()))

	dst := image.NewAlpha(image.Rectangle{Max: dstSize})
	sums := make([]int, len(dst.Pix))
	brightest := 1
	for i := range sums {
		sums[i] = coverage(src, dstSize, image.Pt(i%dstSize.X, i/dstSize.X))
		brightest = max(brightest, sums[i])
	}

	// Stretch the contrast, to keep thin strokes bright and the gaps between them dark.
	blackPoint := brightest / 5
	whitePoint := brightest - brightest/16
	for i, sum := range sums {
		level := (sum - blackPoint) * 0xFF / (whitePoint - blackPoint)
		dst.Pix[i] = uint8(min(max(level, 0), 0xFF))
	}
	return brightenStrokes(dst)
}

// brightenStrokes returns a copy of a mask whose strokes have at least
// [HalfTone]. Averaging leaves a stroke that is thinner than a pixel grey, and at
// night it would fall apart. A pixel counts as a stroke if it is brighter than its
// surroundings, so the darker details inside a solid shape stay as they are.
func brightenStrokes(src *image.Alpha) *image.Alpha {
	const faintestStroke = 64
	dst := image.NewAlpha(src.Rect)
	for y := range src.Rect.Dy() {
		for x := range src.Rect.Dx() {
			level := src.AlphaAt(x, y).A
			if level >= faintestStroke && level > meanAround(src, x, y) {
				level = max(level, HalfTone)
			}
			dst.Pix[dst.PixOffset(x, y)] = level
		}
	}
	return dst
}

// meanAround returns the mean of the 3×3 pixels around one. Those outside the mask are dark.
func meanAround(mask *image.Alpha, x, y int) uint8 {
	sum := 0
	for dy := -1; dy <= 1; dy++ {
		for dx := -1; dx <= 1; dx++ {
			sum += int(mask.AlphaAt(x+dx, y+dy).A)
		}
	}
	return uint8(sum / 9)
}

// coverage adds up the pixels of src that lie under one pixel of a copy of
// dstSize, each weighted by the area that the two share.
func coverage(src *image.Alpha, dstSize, dstPixel image.Point) int {
	// In these units both pictures have the same size, and every length is a whole number.
	srcPixelSize, dstPixelSize := dstSize, src.Rect.Size()
	areaOf := func(x, y int, size image.Point) image.Rectangle {
		return image.Rectangle{Max: size}.Add(image.Pt(x*size.X, y*size.Y))
	}

	cell := areaOf(dstPixel.X, dstPixel.Y, dstPixelSize)
	sum := 0
	for y := cell.Min.Y / srcPixelSize.Y; y*srcPixelSize.Y < cell.Max.Y; y++ {
		for x := cell.Min.X / srcPixelSize.X; x*srcPixelSize.X < cell.Max.X; x++ {
			shared := cell.Intersect(areaOf(x, y, srcPixelSize))
			sum += int(src.Pix[y*src.Stride+x]) * shared.Dx() * shared.Dy()
		}
	}
	return sum
}
