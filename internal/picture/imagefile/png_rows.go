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

// pngPass is the pixels from (x, y) on at steps of dx and dy.
type pngPass struct{ x, y, dx, dy int }

var adam7 = []pngPass{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}

// pngFormat is how all the frames of a file store their pixels.
type pngFormat struct {
	depth                int
	colorType            byte
	interlaced           bool
	colors, transparency []byte
}

func (p *pngFormat) valid() bool { return slices.Contains(pngDepths[p.colorType], p.depth) }

func (p *pngFormat) decoder(size image.Point, kind string, chunks []byte) func(func(Row)) error {
	return func(paint func(Row)) error {
		r, err := zlib.NewReader(&pngData{kind: kind, rest: chunks})
		if err == nil {
			err = p.decode(r, size, paint)
		}
		return plainEOF(err)
	}
}

func (p *pngFormat) decode(r io.Reader, size image.Point, paint func(Row)) error {
	passes := []pngPass{{0, 0, 1, 1}}
	if p.interlaced {
		passes = adam7
	}
	bits, convert := p.depth*pngChannels[p.colorType], p.converter()
	for _, pass := range passes {
		pix := make([]color.RGBA64, divideUp(size.X-pass.x, pass.dx))
		// A line starts with the number of its filter.
		line := make([]byte, 1+(len(pix)*bits+7)/8)
		above := make([]byte, len(line))
		for y := pass.y; y < size.Y && len(pix) > 0; y += pass.dy {
			if _, err := io.ReadFull(r, line); err != nil {
				return err
			}
			if err := unfilter(line[0], line[1:], above[1:], (bits+7)/8); err != nil {
				return err
			}
			convert(pix, line[1:])
			paint(Row{X: pass.x, Y: y, Step: pass.dx, Pix: pix})
			line, above = above, line
		}
	}
	return nil
}

// unfilter adds back what was predicted for each byte, from the one that is left bytes before it and those above.
func unfilter(filter byte, line, above []byte, left int) error {
	const none, sub, up, average, paeth = 0, 1, 2, 3, 4
	switch filter {
	case none:
	case sub:
		for i := left; i < len(line); i++ {
			line[i] += line[i-left]
		}
	case up:
		for i, b := range above {
			line[i] += b
		}
	case average:
		for i := range left {
			line[i] += above[i] / 2
		}
		for i := left; i < len(line); i++ {
			line[i] += byte((int(line[i-left]) + int(above[i])) / 2)
		}
	case paeth:
		for i := range left {
			line[i] += above[i]
		}
		for i := left; i < len(line); i++ {
			line[i] += nearestNeighbor(int(line[i-left]), int(above[i]), int(above[i-left]))
		}
	default:
		return fmt.Errorf("a row has the unknown filter %d", filter)
	}
	return nil
}

// nearestNeighbor is Paeth's predictor: the one that is nearest to left + above - corner.
func nearestNeighbor(left, above, corner int) byte {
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

	// A sample's first and last byte make 16 bits, be they two or the same.
	width := p.depth / 8
	sample := func(b []byte, at int) uint16 { return uint16(b[at])<<8 | uint16(b[at+width-1]) }
	green, blue, alpha, hasAlpha := 0, 0, (channels-1)*width, channels%2 == 0
	if channels >= 3 {
		green, blue = width, 2*width
	}
	var key color.RGBA64 // The colour that stands for transparent.
	if t := p.transparency; !hasAlpha && len(t) == 2*channels {
		t = t[2-width:] // Each has two bytes, whatever the depth.
		key = color.RGBA64{R: sample(t, 0), G: sample(t, 2*green/width), B: sample(t, 2*blue/width), A: full}
	}
	return func(dst []color.RGBA64, line []byte) {
		for i := range dst {
			b := line[i*channels*width:]
			c := color.RGBA64{R: sample(b, 0), G: sample(b, green), B: sample(b, blue), A: full}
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
