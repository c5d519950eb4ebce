package imagefile

import (
	"image"
	"image/color"
	"math"
	"sync"
)

// paint gives every pixel the colour of its sample in each plane.
func (j *jpegDecoder) paint(paint func(Row)) {
	var planes [4]*image.Gray
	for i, p := range j.planes {
		planes[i] = j.samples(p)
	}
	pix, toColor, step := make([]color.RGBA64, j.size.X), j.colorModel(), blockSide/j.side
	for y := range j.size.Y {
		for x := 0; y%step == 0 && x < j.size.X; x += step {
			var levels [4]uint8
			for i, p := range j.planes {
				levels[i] = planes[i].GrayAt(x/step*p.sampling.X/j.finest.X, y/step*p.sampling.Y/j.finest.Y).Y
			}
			c := toColor(levels)
			for i := x; i < min(x+step, len(pix)); i++ {
				pix[i] = c
			}
		}
		paint(Row{Y: y, Step: 1, Pix: pix})
	}
}

// samples is the inverse cosine transform of annex A.3.3 of T.81, term by term, as most are zero.
func (j *jpegDecoder) samples(p *jpegPlane) *image.Gray {
	rows := j.units.Y * p.sampling.Y
	m, waves := image.NewGray(image.Rect(0, 0, p.stride*j.side, rows*j.side)), blockWaves()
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
		corner := m.Pix[m.PixOffset(n%p.stride*j.side, n/p.stride*j.side):]
		for i, sum := range sums {
			corner[i/j.side*m.Stride+i%j.side] = uint8(min(max(128.5+sum, 0), 255))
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

// colorModel tells what the planes mean. Adobe's CMYK is inverted: 255 is no ink.
func (j *jpegDecoder) colorModel() func([4]uint8) color.RGBA64 {
	untransformed := j.adobe && j.adobeTransform == 0
	switch planes := len(j.planes); {
	case planes == 1:
		return func(v [4]uint8) color.RGBA64 { return opaque(v[0], v[0], v[0]) }
	case planes == 3 && !j.jfif && (untransformed || j.planes[0].id == 'R'):
		return func(v [4]uint8) color.RGBA64 { return opaque(v[0], v[1], v[2]) }
	case planes == 3:
		return func(v [4]uint8) color.RGBA64 { return opaque(color.YCbCrToRGB(v[0], v[1], v[2])) }
	case untransformed || !j.adobe:
		return func(v [4]uint8) color.RGBA64 { return opaque(color.CMYKToRGB(^v[0], ^v[1], ^v[2], ^v[3])) }
	default:
		return func(v [4]uint8) color.RGBA64 {
			c, m, y := color.YCbCrToRGB(v[0], v[1], v[2])
			return opaque(color.CMYKToRGB(c, m, y, ^v[3]))
		}
	}
}
