package imagefile

import (
	"image"
	"image/color"
	"math"
	"sync"
)

// paint paints the image at its full size. When only the means were kept, each
// decoded sample fills a whole block of pixels.
func (j *jpegDecoder) paint(paint func(Row)) {
	var planes [4]*image.Gray
	for i, p := range j.planes {
		planes[i] = j.samples(p)
	}
	toColor := j.colorModel()
	scale := blockSide / j.side
	pix := make([]color.RGBA64, j.size.X)
	fillLine := func(sampleY int) {
		for x := 0; x < len(pix); x += scale {
			var levels [4]uint8
			for i, p := range j.planes {
				planeX := x / scale * p.sampling.X / j.maxSampling.X
				planeY := sampleY * p.sampling.Y / j.maxSampling.Y
				levels[i] = planes[i].GrayAt(planeX, planeY).Y
			}
			c := toColor(levels)
			for i := x; i < min(x+scale, len(pix)); i++ {
				pix[i] = c
			}
		}
	}
	for y := range j.size.Y {
		if y%scale == 0 {
			fillLine(y / scale)
		}
		paint(Row{Y: y, Step: 1, Pix: pix})
	}
}

// samples turns a plane's coefficients into levels, by the inverse cosine transform
// of annex A.3.3 of T.81. It adds up one wave for each coefficient, which is quick
// enough because most coefficients are zero.
func (j *jpegDecoder) samples(p *jpegPlane) *image.Gray {
	const levelShift = 128.5 // samples are stored around 128, and the half rounds them
	rows := j.units.Y * p.sampling.Y
	m := image.NewGray(image.Rect(0, 0, p.stride*j.side, rows*j.side))
	waves := blockWaves()
	sums := make([]float32, j.side*j.side)
	for n := range p.stride * rows {
		clear(sums)
		for k, coefficient := range j.block(p, n) {
			if coefficient == 0 {
				continue
			}
			amplitude := float32(coefficient) * float32(p.quantizers[k])
			for i, wave := range waves[k][:len(sums)] {
				sums[i] += amplitude * wave
			}
		}
		left, top := n%p.stride*j.side, n/p.stride*j.side
		block := m.Pix[m.PixOffset(left, top):]
		for i, sum := range sums {
			x, y := i%j.side, i/j.side
			block[y*m.Stride+x] = uint8(min(max(levelShift+sum, 0), 255))
		}
	}
	return m
}

// blockWaves returns what each coefficient, in zigzag order, adds to each sample of its block.
var blockWaves = sync.OnceValue(func() (waves [][blockSize]float32) {
	cosine := func(frequency, at int) float64 {
		if frequency == 0 {
			return 1 / math.Sqrt(blockSide)
		}
		return math.Cos(float64((2*at+1)*frequency)*math.Pi/(2*blockSide)) / 2
	}
	// The zigzag runs along the block's diagonals, up one and down the next.
	for diagonal := range 2*blockSide - 1 {
		for u := max(diagonal-blockSide+1, 0); u <= min(diagonal, blockSide-1); u++ {
			across, down := u, diagonal-u
			if diagonal%2 == 1 {
				across, down = down, across
			}
			var wave [blockSize]float32
			for i := range wave {
				wave[i] = float32(cosine(across, i%blockSide) * cosine(down, i/blockSide))
			}
			waves = append(waves, wave)
		}
	}
	return waves
})

// colorModel returns the function that turns a level of each plane into a colour.
// Adobe's CMYK is stored inverted, so that 255 is no ink.
func (j *jpegDecoder) colorModel() func([4]uint8) color.RGBA64 {
	untransformed := j.adobe && j.adobeTransform == 0
	planes := len(j.planes)
	switch {
	case planes == 1:
		return func(v [4]uint8) color.RGBA64 { return opaque(v[0], v[0], v[0]) }
	case planes == 3 && !j.jfif && (untransformed || j.planes[0].id == 'R'):
		return func(v [4]uint8) color.RGBA64 { return opaque(v[0], v[1], v[2]) }
	case planes == 3:
		return func(v [4]uint8) color.RGBA64 { return opaque(color.YCbCrToRGB(v[0], v[1], v[2])) }
	case untransformed || !j.adobe:
		return func(v [4]uint8) color.RGBA64 { return opaque(color.CMYKToRGB(^v[0], ^v[1], ^v[2], ^v[3])) }
	default: // Adobe's YCCK
		return func(v [4]uint8) color.RGBA64 {
			c, m, y := color.YCbCrToRGB(v[0], v[1], v[2])
			return opaque(color.CMYKToRGB(c, m, y, ^v[3]))
		}
	}
}
