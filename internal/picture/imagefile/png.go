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
	// summed is the kind and the body. The sum is short or missing if the file ends early.
	summed, sum []byte
}

// nextPNGChunk returns a chunk of no kind at the end of the data.
func nextPNGChunk(data []byte) (c pngChunk, rest []byte) {
	if len(data) < 8 {
		return c, nil
	}
	c.summed, rest = cut(data[4:], 4+int64(be.Uint32(data)))
	c.sum, rest = cut(rest, 4)
	c.kind, c.body = string(c.summed[:4]), c.summed[4:]
	return c, rest
}

func (c pngChunk) check() error {
	if len(c.sum) == 4 && be.Uint32(c.sum) != crc32.ChecksumIEEE(c.summed) {
		return fmt.Errorf("its %s chunk has a wrong checksum", c.kind)
	}
	return nil
}

// readPNG reads a still or an APNG. Like a browser, it minds the checksums only
// of the chunks that it cannot do without, and does not need the last chunk.
func readPNG(f *File, data []byte) error {
	c, data := nextPNGChunk(data[len(pngMagic):])
	p, err := readPNGHeader(f, c)
	if err != nil {
		return err
	}
	var still []byte // From the first IDAT on.
	var animated bool
	var next *Frame // It has had its fcTL, and waits for its data.
	for len(data) > 0 && c.kind != "IEND" {
		from := data
		switch c, data = nextPNGChunk(data); c.kind {
		case "PLTE":
			if p.colors = c.body; c.check() != nil {
				return c.check()
			}
		case "tRNS":
			p.transparency = c.body
		case "eXIf":
			f.Orientation = readOrientation(c.body)
		case "acTL":
			if animated = still == nil && len(c.body) == 8; animated {
				f.Plays = int(min(be.Uint32(c.body[4:]), math.MaxInt32))
			}
		case "fcTL":
			next = readPNGFrameControl(c.body, f.Size)
			animated = animated && next != nil
		case "IDAT", "fdAT":
			if still == nil && c.kind == "IDAT" {
				still = from
			}
			if animated && next != nil {
				next.decode = p.decoder(next.Bounds.Size(), c.kind, from)
				f.add(*next)
			}
			next = nil
		}
	}
	switch {
	case still == nil:
		return errCutShort
	case p.colorType == pngIndexed && p.colors == nil:
		return errors.New("it has no palette")
	case f.frameCount == 0:
		f.addStill(p.decoder(f.Size, "IDAT", still))
	}
	return nil
}

func readPNGHeader(f *File, c pngChunk) (*pngFormat, error) {
	switch {
	case c.kind == "CgBI":
		return nil, variantError("a PNG in Apple's CgBI form")
	case c.kind != "IHDR" || len(c.body) != 13:
		return nil, errors.New("it has no header")
	case c.check() != nil:
		return nil, c.check()
	}
	p := &pngFormat{depth: int(c.body[8]), colorType: c.body[9], interlaced: c.body[12] == 1}
	if !p.valid() || c.body[10] != 0 || c.body[11] != 0 || c.body[12] > 1 {
		return nil, errors.New("its header is invalid")
	}
	f.Size, f.Grey = pngPoint(c.body), p.colorType == pngGrey || p.colorType == pngGreyAlpha
	return p, nil
}

// pngPoint keeps what it reads low enough to be added up in 32 bits.
func pngPoint(b []byte) image.Point {
	const most = math.MaxInt32 / 2
	return image.Pt(int(min(be.Uint32(b), most)), int(min(be.Uint32(b[4:]), most)))
}

// readPNGFrameControl returns nil if the frame is invalid.
func readPNGFrameControl(b []byte, screen image.Point) *Frame {
	if len(b) != 26 || b[24] > byte(Restore) {
		return nil
	}
	bounds := image.Rectangle{Max: pngPoint(b[4:])}.Add(pngPoint(b[12:]))
	if bounds.Empty() || !bounds.In(image.Rectangle{Max: screen}) {
		return nil
	}
	numerator, denominator := time.Duration(be.Uint16(b[20:])), time.Duration(be.Uint16(b[22:]))
	if denominator == 0 {
		denominator = 100
	}
	return &Frame{
		Bounds: bounds, Delay: frameDelay(time.Second * numerator / denominator),
		Disposal: Disposal(b[24]), Replaces: b[25] == 0,
	}
}

// pngData reads the compressed pixels from a run of IDAT or fdAT chunks.
type pngData struct {
	kind       string
	body, rest []byte
}

func (r *pngData) Read(p []byte) (int, error) {
	for len(r.body) == 0 {
		c, rest := nextPNGChunk(r.rest)
		if c.kind == "" || c.kind == "fcTL" || c.kind == "IEND" {
			return 0, io.EOF
		}
		if r.rest = rest; c.kind != r.kind {
			continue
		}
		if err := c.check(); err != nil {
			return 0, err
		}
		if r.body = c.body; c.kind == "fdAT" {
			_, r.body = cut(c.body, 4) // Its sequence number.
		}
	}
	n := copy(p, r.body)
	r.body = r.body[n:]
	return n, nil
}
