package imagefile

import (
	"compress/zlib"
	"fmt"
	"image"
	"image/color"
	"io"
	"slices"
)

// The colour types.
const (
	pngGrey      = 0
	pngRGB       = 2
	pngIndexed   = 3
	pngGreyAlpha = 4
	pngRGBA      = 6
)

var (
	pngChannels = map[byte]int{pngGrey: 1, pngRGB: 3, pngIndexed: 1, pngGreyAlpha: 2, pngRGBA: 4}
	pngDepths   = map[byte][]int{
		pngGrey: {1, 2, 4, 8, 16}, pngRGB: {8, 16}, pngIndexed: {1, 2, 4, 8}, pngGreyAlpha: {8, 16}, pngRGBA: {8, 16},
	}
)

// pngPass is the pixels that one pass over an image holds: those from (x, y) on, at
// steps of dx and dy.
type pngPass struct{ x, y, dx, dy int }

// adam7 has the passes of an interlaced image.
var adam7 = []pngPass{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}

// pngFormat is how all the frames of a file store their pixels.
type pngFormat struct {
	depth                int
	colorType            byte
	interlaced           bool
	colors, transparency []byte
}

func (p *pngFormat) valid() bool { return slices.Contains(pngDepths[p.colorType], p.depth) }

// decoder returns the function that decodes a frame from the chunks of that kind
// with which chunks starts.
func (p *pngFormat) decoder(size image.Point, kind string, chunks []byte) func(func(Row)) error {
	return func(paint func(Row)) error {
		r, err := zlib.NewReader(&pngData{kind: kind, rest: chunks})
		if err != nil {
			return explainEOF(err)
		}
		return explainEOF(p.decode(r, size, paint))
	}
}

func (p *pngFormat) decode(r io.Reader, size image.Point, paint func(Row)) error {
	passes := []pngPass{{0, 0, 1, 1}}
	if p.interlaced {
		passes = adam7
	}
	pixelBits := p.depth * pngChannels[p.colorType]
	convert := p.converter()
	for _, pass := range passes {
		pix := make([]color.RGBA64, divideUp(size.X-pass.x, pass.dx))
		if len(pix) == 0 {
			continue // a pass with no columns has no lines either
		}
		// A line starts with the number of its filter.
		line := make([]byte, 1+divideUp(len(pix)*pixelBits, 8))
		above := make([]byte, len(line))
		for y := pass.y; y < size.Y; y += pass.dy {
			if _, err := io.ReadFull(r, line); err != nil {
				return err
			}
			if err := unfilter(line[0], line[1:], above[1:], divideUp(pixelBits, 8)); err != nil {
				return err
			}
			convert(pix, line[1:])
			paint(Row{X: pass.x, Y: y, Step: pass.dx, Pix: pix})
			line, above = above, line
		}
	}
	return nil
}

// unfilter restores a line in place. Each byte is stored as its difference from a
// prediction, made from the same byte of the pixels to its left and above.
func unfilter(filter byte, line, above []byte, pixelSize int) error {
	const none, sub, up, average, paeth = 0, 1, 2, 3, 4
	switch filter {
	case none:
	case sub:
		for i := pixelSize; i < len(line); i++ {
			line[i] += line[i-pixelSize]
		}
	case up:
		for i, b := range above {
			line[i] += b
		}
	case average:
		for i := range pixelSize {
			line[i] += above[i] / 2
		}
		for i := pixelSize; i < len(line); i++ {
			line[i] += byte((int(line[i-pixelSize]) + int(above[i])) / 2)
		}
	case paeth:
		for i := range pixelSize {
			line[i] += above[i]
		}
		for i := pixelSize; i < len(line); i++ {
			line[i] += paethPredictor(int(line[i-pixelSize]), int(above[i]), int(above[i-pixelSize]))
		}
	default:
		return fmt.Errorf("a row has the unknown filter %d", filter)
	}
	return nil
}

// paethPredictor returns whichever neighbour is nearest to left + above - corner.
func paethPredictor(left, above, corner int) byte {
	abs := func(n int) int { return max(n, -n) }
	best, distance := left, abs(above-corner)
	if d := abs(left - corner); d < distance {
		best, distance = above, d
	}
	if abs(left+above-2*corner) < distance {
		best = corner
	}
	return byte(best)
}

// converter returns the function that turns an unfiltered line into pixels.
func (p *pngFormat) converter() func(dst []color.RGBA64, line []byte) {
	channels := pngChannels[p.colorType]
	if channels == 1 && p.depth <= 8 {
		colors := p.palette()
		return func(dst []color.RGBA64, line []byte) { colors.lookUp(dst, line, p.depth) }
	}

	// A sample has one byte or two. Its first and last byte make 16 bits either way.
	sampleSize := p.depth / 8
	sample := func(b []byte, at int) uint16 { return uint16(b[at])<<8 | uint16(b[at+sampleSize-1]) }

	// green, blue and alpha are offsets within a pixel. In a grey one, green and blue
	// read the same sample as red.
	var green, blue int
	if channels >= 3 {
		green = sampleSize
		blue = 2 * sampleSize
	}
	alpha := (channels - 1) * sampleSize
	hasAlpha := p.colorType == pngGreyAlpha || p.colorType == pngRGBA

	// key is the colour that stands for transparent. Its zero value matches no pixel.
	var key color.RGBA64
	if !hasAlpha && len(p.transparency) == 2*channels {
		// tRNS has two bytes for each sample at any depth, with the value in the last ones.
		t := p.transparency[2-sampleSize:]
		key = color.RGBA64{R: sample(t, 0), G: sample(t, 2*green/sampleSize), B: sample(t, 2*blue/sampleSize), A: maxLevel}
	}
	return func(dst []color.RGBA64, line []byte) {
		for i := range dst {
			b := line[i*channels*sampleSize:]
			c := color.RGBA64{R: sample(b, 0), G: sample(b, green), B: sample(b, blue), A: maxLevel}
			if hasAlpha {
				c = withAlpha(c, sample(b, alpha))
			} else if c == key {
				c = color.RGBA64{}
			}
			dst[i] = c
		}
	}
}

// palette returns the colours of an indexed image, or the levels of a grey one.
func (p *pngFormat) palette() *palette {
	if p.colorType == pngIndexed {
		colors := rgbPalette(p.colors)
		for i, alpha := range p.transparency[:min(len(p.transparency), len(colors))] {
			colors[i] = withAlpha(colors[i], uint16(alpha)*257)
		}
		return colors
	}
	var levels palette
	for i := range 1 << p.depth {
		level := uint8(i * 255 / (1<<p.depth - 1))
		levels[i] = opaque(level, level, level)
	}
	if len(p.transparency) == 2 {
		levels[p.transparency[1]] = color.RGBA64{}
	}
	return &levels
}
