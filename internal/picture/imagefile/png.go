package imagefile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"math"
	"time"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

type pngChunk struct {
	kind string
	body []byte
	// covered is the bytes that the checksum covers: the kind and the body.
	covered []byte
	// checksum is short or empty if the file ends early.
	checksum []byte
}

// nextPNGChunk splits off the first chunk. At the end of the data its kind is "".
func nextPNGChunk(data []byte) (c pngChunk, rest []byte) {
	if len(data) < 8 {
		return pngChunk{}, nil
	}
	bodySize := int64(bigEndian.Uint32(data))
	c.covered, rest = cut(data[4:], 4+bodySize)
	c.checksum, rest = cut(rest, 4)
	c.kind = string(c.covered[:4])
	c.body = c.covered[4:]
	return c, rest
}

// verify compares the checksum, if the file is long enough to have it.
func (c pngChunk) verify() error {
	if len(c.checksum) == 4 && bigEndian.Uint32(c.checksum) != crc32.ChecksumIEEE(c.covered) {
		return fmt.Errorf("its %s chunk has a wrong checksum", c.kind)
	}
	return nil
}

// readPNG reads a still or an APNG. Like a browser, it verifies only the chunks
// that it cannot do without, and does not need the closing IEND.
//
// image/png is not used because it knows no APNG, and needed 285 MB for the largest
// image that is allowed, against 25.
func readPNG(f *File, data []byte) error {
	header, data := nextPNGChunk(data[len(pngMagic):])
	format, err := readPNGHeader(f, header)
	if err != nil {
		return err
	}
	r := pngReader{file: f, format: format}
	for len(data) > 0 {
		c, rest := nextPNGChunk(data)
		if c.kind == "IEND" {
			break
		}
		if err := r.readChunk(c, data); err != nil {
			return err
		}
		data = rest
	}
	switch {
	case r.still == nil:
		return errCutShort
	case format.colorType == pngIndexed && format.colors == nil:
		return errors.New("it has no palette")
	case f.frameCount == 0:
		f.addStill(format.decoder(f.Size, "IDAT", r.still))
	}
	return nil
}

// pngReader gathers a file's frames from its chunks.
type pngReader struct {
	file   *File
	format *pngFormat
	// still is the file from its first IDAT on: the image for readers that know no APNG.
	still []byte
	// animated is set by a valid acTL, and cleared by an invalid fcTL.
	animated bool
	// pending is the frame whose fcTL has come, but not yet its pixels.
	pending *Frame
}

// readChunk takes in c. fromChunk is the file from the start of c on.
func (r *pngReader) readChunk(c pngChunk, fromChunk []byte) error {
	switch c.kind {
	case "PLTE":
		r.format.colors = c.body
		return c.verify()
	case "tRNS":
		r.format.transparency = c.body
	case "eXIf":
		r.file.Orientation = readOrientation(c.body)
	case "acTL": // animation control, which must come before the pixels
		r.animated = r.still == nil && len(c.body) == 8
		if r.animated {
			r.file.Plays = int(min(bigEndian.Uint32(c.body[4:]), math.MaxInt32))
		}
	case "fcTL":
		r.pending = readPNGFrameControl(c.body, r.file.Size)
		if r.pending == nil {
			r.animated = false
		}
	case "IDAT", "fdAT":
		if r.still == nil && c.kind == "IDAT" {
			r.still = fromChunk
		}
		if r.animated && r.pending != nil {
			r.pending.decode = r.format.decoder(r.pending.Bounds.Size(), c.kind, fromChunk)
			r.file.addFrame(*r.pending)
		}
		r.pending = nil
	}
	return nil
}

// readPNGHeader sets the size of f from the first chunk, and returns the format.
func readPNGHeader(f *File, c pngChunk) (*pngFormat, error) {
	if c.kind == "CgBI" {
		return nil, variantError("a PNG in Apple's CgBI form")
	}
	if c.kind != "IHDR" || len(c.body) != 13 {
		return nil, errors.New("it has no header")
	}
	if err := c.verify(); err != nil {
		return nil, err
	}
	compression, filtering, interlacing := c.body[10], c.body[11], c.body[12]
	format := &pngFormat{depth: int(c.body[8]), colorType: c.body[9], interlaced: interlacing == 1}
	if !format.valid() || compression != 0 || filtering != 0 || interlacing > 1 {
		return nil, errors.New("its header is invalid")
	}
	f.Size = pngPoint(c.body)
	f.Grey = format.colorType == pngGrey || format.colorType == pngGreyAlpha
	return format, nil
}

// pngPoint reads two 32-bit numbers. It caps them, so that the sum of a size and
// an offset fits the int of a 32-bit board.
func pngPoint(b []byte) image.Point {
	const most = math.MaxInt32 / 2
	return image.Pt(int(min(bigEndian.Uint32(b), most)), int(min(bigEndian.Uint32(b[4:]), most)))
}

// readPNGFrameControl reads the body of an fcTL. It returns nil if that is invalid.
func readPNGFrameControl(b []byte, screen image.Point) *Frame {
	const size, blendSource = 26, 0
	if len(b) != size {
		return nil
	}
	disposal, blend := Disposal(b[24]), b[25]
	bounds := image.Rectangle{Max: pngPoint(b[4:])}.Add(pngPoint(b[12:]))
	if disposal > Restore || bounds.Empty() || !bounds.In(image.Rectangle{Max: screen}) {
		return nil
	}
	numerator := time.Duration(bigEndian.Uint16(b[20:]))
	denominator := time.Duration(bigEndian.Uint16(b[22:]))
	if denominator == 0 {
		denominator = 100
	}
	return &Frame{
		Bounds:   bounds,
		Delay:    frameDelay(time.Second * numerator / denominator),
		Disposal: disposal,
		Replaces: blend == blendSource,
	}
}

// pngData reads one frame's compressed pixels from a run of IDAT or fdAT chunks.
type pngData struct {
	kind string
	// body is what is left of the present chunk, and rest is the file after it.
	body, rest []byte
}

func (r *pngData) Read(p []byte) (int, error) {
	for len(r.body) == 0 {
		c, rest := nextPNGChunk(r.rest)
		if c.kind == "" || c.kind == "fcTL" || c.kind == "IEND" {
			return 0, io.EOF
		}
		r.rest = rest
		if c.kind != r.kind {
			continue
		}
		if err := c.verify(); err != nil {
			return 0, err
		}
		r.body = c.body
		if c.kind == "fdAT" {
			_, r.body = cut(c.body, 4) // skip its sequence number
		}
	}
	n := copy(p, r.body)
	r.body = r.body[n:]
	return n, nil
}
