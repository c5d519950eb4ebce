package imagefile

import (
	"errors"
	"image"
	"slices"
)

const blockSide, blockSize = 8, 64

var errJPEGHeader = errors.New("a header is invalid")

// jpegDecoder does what image/jpeg cannot. It takes any sampling, and can decode
// at an eighth of the size: the first coefficient of a block, DC, is the mean of
// its 8×8 pixels, so the other 63, AC, are then passed over.
type jpegDecoder struct {
	size        image.Point
	progressive bool
	// side is that of a decoded block: blockSide, or 1 for only its mean.
	side   int
	planes []*jpegPlane
	// finest is the highest sampling of any plane, and units the image's size in units of that many blocks.
	finest, units image.Point

	huffman         map[byte][]byte // By class and number.
	quantizers      [16][]int32
	restartInterval int
	jfif, adobe     bool
	adobeTransform  byte
}

// jpegPlane is one component of the colour.
type jpegPlane struct {
	id, table byte
	sampling  image.Point
	stride    int // In blocks.
	// coefficients has those that are kept of each block, in zigzag order.
	coefficients []int16
	quantizers   []int32 // Nil until a scan has had the plane.

	// During a scan:
	dc, ac   *huffmanTable
	previous int16
}

// blockReader adds what a scan has of a block to its coefficients.
type blockReader func(p *jpegPlane, block []int16)

func decodeJPEG(data []byte, frame jpegSegment, size image.Point, side int, paint func(Row)) error {
	j := &jpegDecoder{size: size, progressive: frame.marker == jpegProgressive, side: side, huffman: map[byte][]byte{}}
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
	if slices.ContainsFunc(j.planes, func(p *jpegPlane) bool { return p.quantizers == nil }) {
		return errCutShort
	}
	j.paint(paint)
	return nil
}

func (j *jpegDecoder) makePlanes(components []byte) error {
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
		p.coefficients = make([]int16, p.stride*j.units.Y*p.sampling.Y*j.side*j.side)
	}
	return nil
}

// readQuantizers takes tables with entries of one byte or of two.
func (j *jpegDecoder) readQuantizers(b []byte) {
	for len(b) > 0 {
		id, width := b[0]&15, 1+int(b[0]>>4&1)
		if len(b) <= width*blockSize {
			return
		}
		table := make([]int32, blockSize)
		for i, part := range b[1:][:width*blockSize] {
			table[i/width] = table[i/width]<<8 | int32(part)
		}
		j.quantizers[id], b = table, b[1+width*blockSize:]
	}
}

func (j *jpegDecoder) scan(header []byte, r *jpegBits) error {
	if len(header) < 6 || len(header) != 4+2*int(header[0]) || int(header[0]) > len(j.planes) {
		return errJPEGHeader
	}
	selectors, band := header[1:len(header)-3], header[len(header)-3:]
	from, to, refines, shift := int(band[0]), int(band[1]), band[2]>>4 != 0, band[2]&15
	var readBlock blockReader
	switch {
	case !j.progressive:
		readBlock = func(p *jpegPlane, block []int16) {
			block[0] = r.readDC(p)
			r.readAC(p.ac, block, 1, blockSize-1, 0)
		}
	case from == 0 && refines:
		readBlock = func(_ *jpegPlane, block []int16) { block[0] |= int16(r.read(1)) << shift }
	case from == 0:
		readBlock = func(p *jpegPlane, block []int16) { block[0] = r.readDC(p) << shift }
	case j.side == 1:
		return nil
	case from > to || to >= blockSize || header[0] != 1:
		return errJPEGHeader
	case refines:
		readBlock = func(p *jpegPlane, block []int16) { r.refineAC(p.ac, block[from:to+1], shift) }
	default:
		readBlock = func(p *jpegPlane, block []int16) { r.readAC(p.ac, block, from, to, shift) }
	}

	var planes []*jpegPlane
	for s := range slices.Chunk(selectors, 2) {
		i := slices.IndexFunc(j.planes, func(p *jpegPlane) bool { return p.id == s[0] && !slices.Contains(planes, p) })
		if i < 0 || j.quantizers[j.planes[i].table] == nil {
			return errJPEGHeader
		}
		p := j.planes[i]
		p.dc, p.ac = newHuffmanTable(j.huffman[s[1]>>4]), newHuffmanTable(j.huffman[0x10|s[1]&15])
		if p.previous = 0; p.quantizers == nil {
			p.quantizers = j.quantizers[p.table]
		}
		planes = append(planes, p)
	}
	return j.readUnits(planes, r, readBlock)
}

// readUnits visits the blocks of a scan in the order of annex A.2 of T.81.
func (j *jpegDecoder) readUnits(planes []*jpegPlane, r *jpegBits, readBlock blockReader) error {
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
					readBlock(p, j.block(p, first+y*p.stride+x))
				}
			}
		}
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

// block returns the coefficients of a plane's nth block.
func (j *jpegDecoder) block(p *jpegPlane, n int) []int16 {
	kept := j.side * j.side
	return p.coefficients[n*kept:][:kept]
}
