package imagefile

import (
	"errors"
	"image"
	"slices"
)

const (
	// A JPEG is coded in square blocks of samples.
	blockSide = 8
	blockSize = blockSide * blockSide
	// meanOnly is the side of a decoded block of which only the mean is kept.
	meanOnly = 1
)

var errJPEGHeader = errors.New("a header is invalid")

// jpegDecoder does what image/jpeg cannot. It takes any sampling, and can decode
// at an eighth of the size: the first coefficient of a block, DC, is the mean of
// its 8×8 pixels, so the other 63, AC, are then skipped.
//
// image/jpeg alone refused 26 of 83 files that this takes, and needed 112 to 199 MB
// for a progressive photo of 12 megapixels, against 29.
type jpegDecoder struct {
	size        image.Point
	progressive bool
	// side is the side of a decoded block: blockSide or meanOnly.
	side   int
	planes []*jpegPlane
	// maxSampling is the highest sampling of any plane. A minimum coded unit, the
	// area whose blocks are stored together, covers that many blocks of pixels.
	maxSampling image.Point
	// units is the image's size in minimum coded units.
	units image.Point

	huffman         map[byte][]byte // by class and number
	quantizers      [16][]int32
	restartInterval int
	// These say what the planes mean; see colorModel.
	jfif, adobe    bool
	adobeTransform byte
}

// jpegPlane is one component of the colour.
type jpegPlane struct {
	id byte
	// table is the number of its quantization table.
	table byte
	// sampling is its blocks in each minimum coded unit.
	sampling image.Point
	// stride is its width in blocks.
	stride int
	// coefficients has side×side of them for each block, in zigzag order.
	coefficients []int16
	// quantizers is its table as it stood at its first scan, and nil before that.
	quantizers []int32

	// These are set for each scan.
	dc, ac     *huffmanTable
	previousDC int16
}

// blockReader adds what a scan has of a block to its coefficients.
type blockReader func(p *jpegPlane, block []int16)

// decodeJPEG paints a file with blocks of the given side: blockSide or meanOnly.
func decodeJPEG(data []byte, header jpegFrameHeader, side int, paint func(Row)) error {
	j := &jpegDecoder{size: header.size, progressive: header.progressive, side: side, huffman: map[byte][]byte{}}
	if err := j.makePlanes(header.components); err != nil {
		return err
	}
	splitHuffmanTables(j.huffman, standardHuffmanTables())
	for s := range jpegSegments(data) {
		if err := j.readSegment(s); err != nil {
			return err
		}
	}
	for _, p := range j.planes {
		if p.quantizers == nil { // no scan had this plane
			return errCutShort
		}
	}
	j.paint(paint)
	return nil
}

func (j *jpegDecoder) readSegment(s jpegSegment) error {
	switch {
	case s.marker == jpegHuffman:
		splitHuffmanTables(j.huffman, s.body)
	case s.marker == jpegQuantization:
		j.readQuantizers(s.body)
	case s.marker == jpegRestartInterval && len(s.body) == 2:
		j.restartInterval = int(bigEndian.Uint16(s.body))
	case s.marker == jpegJFIF && matches(s.body, "JFIF\x00"):
		j.jfif = true
	case s.marker == jpegAdobe && matches(s.body, "Adobe???????"):
		j.adobe = true
		j.adobeTransform = s.body[11]
	case s.marker == jpegScan:
		return j.readScan(s.body, &jpegBits{data: s.coded})
	}
	return nil
}

func (j *jpegDecoder) makePlanes(components []byte) error {
	const grey, rgb, cmyk = 1, 3, 4
	if n := len(components) / jpegComponentSize; n != grey && n != rgb && n != cmyk {
		return errJPEGHeader
	}
	validSamplings := image.Rect(1, 1, 5, 5) // 1 to 4 each way
	for c := range slices.Chunk(components, jpegComponentSize) {
		sampling := image.Pt(int(c[1]>>4), int(c[1]&0x0F))
		if !sampling.In(validSamplings) {
			return errJPEGHeader
		}
		j.planes = append(j.planes, &jpegPlane{id: c[0], sampling: sampling, table: c[2] & 0x0F})
		j.maxSampling.X = max(j.maxSampling.X, sampling.X)
		j.maxSampling.Y = max(j.maxSampling.Y, sampling.Y)
	}
	j.units = j.blocksAt(image.Pt(1, 1))
	for _, p := range j.planes {
		p.stride = j.units.X * p.sampling.X
		rows := j.units.Y * p.sampling.Y
		p.coefficients = make([]int16, p.stride*rows*j.side*j.side)
	}
	return nil
}

// blocksAt returns how many blocks cover the image in a plane of that sampling.
func (j *jpegDecoder) blocksAt(sampling image.Point) image.Point {
	return image.Point{
		X: divideUp(j.size.X*sampling.X, blockSide*j.maxSampling.X),
		Y: divideUp(j.size.Y*sampling.Y, blockSide*j.maxSampling.Y),
	}
}

// readQuantizers reads a segment's tables, whose entries have one byte or two.
func (j *jpegDecoder) readQuantizers(segment []byte) {
	for len(segment) > 0 {
		id := segment[0] & 0x0F
		entrySize := 1 + int(segment[0]>>4&1)
		entries, rest := cut(segment[1:], int64(entrySize*blockSize))
		if len(entries) < entrySize*blockSize {
			return
		}
		table := make([]int32, blockSize)
		for i, part := range entries {
			table[i/entrySize] = table[i/entrySize]<<8 | int32(part)
		}
		j.quantizers[id] = table
		segment = rest
	}
}

// jpegBand says which part of each block a scan of a progressive file holds.
type jpegBand struct {
	// from and to are the first and the last coefficient.
	from, to int
	// shift is the lowest bit of the coefficients that the scan holds.
	shift uint8
	// refines is set if earlier scans held the higher bits.
	refines bool
}

// readScan adds a scan to the coefficients. Its header has the number of planes,
// two bytes for each plane, and three bytes for the band.
func (j *jpegDecoder) readScan(header []byte, r *jpegBits) error {
	if len(header) < 6 {
		return errJPEGHeader
	}
	planeCount := int(header[0])
	if len(header) != 4+2*planeCount || planeCount > len(j.planes) {
		return errJPEGHeader
	}
	selectors, b := header[1:len(header)-3], header[len(header)-3:]
	band := jpegBand{from: int(b[0]), to: int(b[1]), shift: b[2] & 0x0F, refines: b[2]>>4 != 0}
	if onlyAC := j.progressive && band.from > 0; onlyAC {
		if j.side == meanOnly {
			return nil
		}
		if band.from > band.to || band.to >= blockSize || planeCount != 1 {
			return errJPEGHeader
		}
	}
	planes, err := j.beginScan(selectors)
	if err != nil {
		return err
	}
	return j.readUnits(planes, r, j.blockReaderFor(band, r))
}

func (j *jpegDecoder) blockReaderFor(band jpegBand, r *jpegBits) blockReader {
	switch {
	case !j.progressive:
		return func(p *jpegPlane, block []int16) {
			block[0] = r.readDC(p)
			r.readAC(p.ac, block, 1, blockSize-1, 0)
		}
	case band.from == 0 && band.refines:
		return func(_ *jpegPlane, block []int16) { block[0] |= int16(r.read(1)) << band.shift }
	case band.from == 0:
		return func(p *jpegPlane, block []int16) { block[0] = r.readDC(p) << band.shift }
	case band.refines:
		return func(p *jpegPlane, block []int16) { r.refineAC(p.ac, block[band.from:band.to+1], band.shift) }
	default:
		return func(p *jpegPlane, block []int16) { r.readAC(p.ac, block, band.from, band.to, band.shift) }
	}
}

// beginScan prepares and returns the planes of a scan. A selector is a plane's id,
// and then the numbers of its two Huffman tables.
func (j *jpegDecoder) beginScan(selectors []byte) ([]*jpegPlane, error) {
	const acClass = 0x10
	var planes []*jpegPlane
	for selector := range slices.Chunk(selectors, 2) {
		// If several planes have one id, each selector takes the next unused one.
		i := slices.IndexFunc(j.planes, func(p *jpegPlane) bool {
			return p.id == selector[0] && !slices.Contains(planes, p)
		})
		if i < 0 || j.quantizers[j.planes[i].table] == nil {
			return nil, errJPEGHeader
		}
		p := j.planes[i]
		p.dc = newHuffmanTable(j.huffman[selector[1]>>4])
		p.ac = newHuffmanTable(j.huffman[acClass|selector[1]&0x0F])
		p.previousDC = 0
		if p.quantizers == nil {
			p.quantizers = j.quantizers[p.table]
		}
		planes = append(planes, p)
	}
	return planes, nil
}

// readUnits visits the blocks of a scan in the order of annex A.2 of T.81. A scan
// of several planes goes by minimum coded units. A scan of one goes block by block.
func (j *jpegDecoder) readUnits(planes []*jpegPlane, r *jpegBits, readBlock blockReader) error {
	interleaved := len(planes) > 1
	units := j.units
	if !interleaved {
		units = j.blocksAt(planes[0].sampling)
	}
	for n := range units.X * units.Y {
		if j.restartInterval > 0 && n > 0 && n%j.restartInterval == 0 {
			r.restart()
			for _, p := range planes {
				p.previousDC = 0
			}
		}
		column, row := n%units.X, n/units.X
		for _, p := range planes {
			unit := image.Pt(1, 1)
			if interleaved {
				unit = p.sampling
			}
			first := row*unit.Y*p.stride + column*unit.X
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
