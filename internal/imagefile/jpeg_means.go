package imagefile

import (
	"errors"
	"image"
	"image/color"
	"slices"
)

const blockSide = 8

var errJPEGHeader = errors.New("a header is invalid")

// jpegMeans decodes a JPEG at an eighth of its size. The first coefficient of
// a block, DC, is the mean of its 8×8 pixels, so the other 63 are passed over.
type jpegMeans struct {
	size        image.Point
	progressive bool
	planes      []*jpegPlane
	// finest is the highest sampling of any plane, and units the image's size in units of that many blocks.
	finest, units image.Point

	huffman         map[byte][]byte // By class and number.
	quantizers      [16]int32
	restartInterval int
	jfif, adobe     bool
	adobeTransform  byte
}

// jpegPlane is one component of the colour.
type jpegPlane struct {
	id, table byte
	sampling  image.Point
	stride    int
	means     []int32
	quantizer int32 // Zero until a scan has filled means.

	// During a scan:
	dc, ac   *huffmanTable
	previous int32
}

func decodeJPEGMeans(data []byte, frame jpegSegment, size image.Point, paint func(Row)) error {
	j := &jpegMeans{size: size, progressive: frame.marker == jpegProgressive, huffman: map[byte][]byte{}}
	if err := j.makePlanes(frame.body[6:]); err != nil {
		return err
	}
	splitHuffmanTables(j.huffman, usualHuffmanTables())
	for s := range jpegSegments(data) {
		switch b := s.body; {
		case s.marker == jpegHuffman:
			splitHuffmanTables(j.huffman, b)
		case s.marker == jpegQuantization:
			j.readQuantizers(b)
		case s.marker == jpegRestartInterval && len(b) == 2:
			j.restartInterval = int(be.Uint16(b))
		case s.marker == jpegJFIF && matches(b, "JFIF\x00"):
			j.jfif = true
		case s.marker == jpegAdobe && matches(b, "Adobe???????"):
			j.adobe, j.adobeTransform = true, b[11]
		case s.marker == jpegScan:
			if err := j.scan(b, &jpegBits{data: s.coded}); err != nil {
				return err
			}
		}
	}
	if slices.ContainsFunc(j.planes, func(p *jpegPlane) bool { return p.quantizer == 0 }) {
		return errCutShort
	}
	j.paint(paint)
	return nil
}

func divideUp(n, by int) int { return (n + by - 1) / by }

func (j *jpegMeans) makePlanes(components []byte) error {
	if n := len(components) / 3; n != 1 && n != 3 && n != 4 {
		return errJPEGHeader
	}
	for c := range slices.Chunk(components, 3) {
		sampling := image.Pt(int(c[1]>>4), int(c[1]&15))
		if !sampling.In(image.Rect(1, 1, 5, 5)) {
			return errJPEGHeader
		}
		j.planes = append(j.planes, &jpegPlane{id: c[0], sampling: sampling, table: c[2] & 15})
		j.finest = image.Pt(max(j.finest.X, sampling.X), max(j.finest.Y, sampling.Y))
	}
	j.units = image.Pt(divideUp(j.size.X, blockSide*j.finest.X), divideUp(j.size.Y, blockSide*j.finest.Y))
	for _, p := range j.planes {
		p.stride = j.units.X * p.sampling.X
		p.means = make([]int32, p.stride*j.units.Y*p.sampling.Y)
	}
	return nil
}

// readQuantizers keeps the first entry of each table.
func (j *jpegMeans) readQuantizers(b []byte) {
	for len(b) > 2 {
		first, width := int32(b[1]), int64(1)
		if b[0]>>4 != 0 {
			first, width = int32(be.Uint16(b[1:])), 2
		}
		j.quantizers[b[0]&15] = first
		_, b = cut(b, 1+64*width)
	}
}

func (j *jpegMeans) scan(header []byte, r *jpegBits) error {
	if len(header) < 6 || len(header) != 4+2*int(header[0]) || int(header[0]) > len(j.planes) {
		return errJPEGHeader
	}
	selectors, band := header[1:len(header)-3], header[len(header)-3:]
	readBlock := func(p *jpegPlane, mean *int32) {
		*mean = r.readDC(p)
		r.skipAC(p.ac)
	}
	switch refines, shift := band[2]>>4 != 0, band[2]&15; {
	case !j.progressive:
	case band[0] != 0: // It has no DC.
		return nil
	case refines:
		readBlock = func(_ *jpegPlane, mean *int32) { *mean |= r.read(1) << shift }
	default:
		readBlock = func(p *jpegPlane, mean *int32) { *mean = r.readDC(p) << shift }
	}

	var planes []*jpegPlane
	for s := range slices.Chunk(selectors, 2) {
		i := slices.IndexFunc(j.planes, func(p *jpegPlane) bool { return p.id == s[0] && !slices.Contains(planes, p) })
		if i < 0 || j.quantizers[j.planes[i].table] == 0 {
			return errJPEGHeader
		}
		p := j.planes[i]
		p.dc, p.ac = newHuffmanTable(j.huffman[s[1]>>4]), newHuffmanTable(j.huffman[0x10|s[1]&15])
		if p.previous = 0; p.quantizer == 0 {
			p.quantizer = j.quantizers[p.table]
		}
		planes = append(planes, p)
	}
	return j.readUnits(planes, r, readBlock)
}

// readUnits visits the blocks of a scan in the order of annex A.2 of T.81.
func (j *jpegMeans) readUnits(planes []*jpegPlane, r *jpegBits, readBlock func(*jpegPlane, *int32)) error {
	units, alone := j.units, len(planes) == 1
	if alone { // Its unit is one block.
		s := planes[0].sampling
		units = image.Pt(divideUp(j.size.X*s.X, blockSide*j.finest.X), divideUp(j.size.Y*s.Y, blockSide*j.finest.Y))
	}
	for n := range units.X * units.Y {
		restarts := j.restartInterval > 0 && n > 0 && n%j.restartInterval == 0
		if restarts {
			r.restart()
		}
		for _, p := range planes {
			if restarts {
				p.previous = 0
			}
			unit := p.sampling
			if alone {
				unit = image.Pt(1, 1)
			}
			first := n/units.X*unit.Y*p.stride + n%units.X*unit.X
			for y := range unit.Y {
				for x := range unit.X {
					readBlock(p, &p.means[first+y*p.stride+x])
				}
			}
		}
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

// paint gives every pixel the colour of its block.
func (j *jpegMeans) paint(paint func(Row)) {
	pix, toColor := make([]color.RGBA64, j.size.X), j.colorModel()
	for y := range j.size.Y {
		for x := 0; y%blockSide == 0 && x < j.size.X; x += blockSide {
			var levels [4]uint8
			for i, p := range j.planes {
				mean := p.means[y/blockSide*p.sampling.Y/j.finest.Y*p.stride+x/blockSide*p.sampling.X/j.finest.X]
				levels[i] = clampLevel(128 + (mean*p.quantizer+4)>>3)
			}
			c := toColor(levels)
			for i := x; i < min(x+blockSide, len(pix)); i++ {
				pix[i] = c
			}
		}
		paint(Row{Y: y, Step: 1, Pix: pix})
	}
}

func clampLevel(n int32) uint8 { return uint8(min(max(n, 0), 255)) }

// colorModel tells what the planes mean. Adobe's CMYK is inverted: 255 is no ink.
func (j *jpegMeans) colorModel() func([4]uint8) color.RGBA64 {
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
