package imagefile

import (
	"errors"
	"image"
	"image/color"
	"io"
	"time"
)

// The first byte of each block of a GIF.
const (
	gifPadding    = 0x00
	gifExtension  = 0x21
	gifDescriptor = 0x2C // starts a frame
)

const (
	gifHeaderSize     = 13
	gifDescriptorSize = 10
	// noTransparency stands in for the transparent index of a frame that has none.
	noTransparency = -1
)

// readGIF takes the frames up to the trailer, or up to any damage in its place.
//
// image/gif is not used because it holds every frame at once, and refuses four of
// the flaws that browsers forgive.
func readGIF(f *File, data []byte) error {
	if len(data) < gifHeaderSize {
		return errCutShort
	}
	f.Size = gifPoint(data[6:])
	f.Plays = 1
	globalColors, data := cut(data[gifHeaderSize:], gifPaletteSize(data[10]))
	control := defaultGIFControl
	for len(data) > 0 {
		switch {
		case data[0] == gifPadding:
			data = data[1:]
		case data[0] == gifExtension && len(data) > 2:
			readGIFExtension(f, &control, data[1], data[2:])
			data, _ = skipGIFBlocks(data[2:])
		case startsGIFFrame(data):
			data = readGIFFrame(f, data, control, globalColors)
			control = defaultGIFControl
		default:
			return nil
		}
	}
	if f.frameCount == 0 {
		return errCutShort
	}
	return nil
}

// startsGIFFrame reports whether data has a descriptor, its palette and at least
// one byte more.
func startsGIFFrame(data []byte) bool {
	if data[0] != gifDescriptor || len(data) <= gifDescriptorSize {
		return false
	}
	return len(data) > gifDescriptorSize+int(gifPaletteSize(data[9]))
}

// readGIFFrame adds the frame with which data starts to f, and returns what follows it.
func readGIFFrame(f *File, data []byte, control gifControl, globalColors []byte) (rest []byte) {
	const interlacedFlag = 0x40
	bounds := image.Rectangle{Max: gifPoint(data[5:])}.Add(gifPoint(data[1:]))
	flags := data[9]
	colors, data := cut(data[gifDescriptorSize:], gifPaletteSize(flags))
	if len(colors) == 0 {
		colors = globalColors
	}
	rest, terminated := skipGIFBlocks(data[1:])
	g := gifImage{
		size:        bounds.Size(),
		colors:      colors,
		transparent: control.transparent,
		codeSize:    int(data[0]),
		blocks:      data[1:],
		interlaced:  flags&interlacedFlag != 0,
		terminated:  terminated,
	}
	// Browsers enlarge the screen for the first frame, and crop the others.
	if f.frameCount == 0 {
		f.Size = image.Pt(max(f.Size.X, bounds.Max.X), max(f.Size.Y, bounds.Max.Y))
	}
	f.addFrame(Frame{Bounds: bounds, Delay: frameDelay(control.delay), Disposal: control.disposal, decode: g.decode})
	return rest
}

func gifPoint(b []byte) image.Point {
	return image.Pt(int(littleEndian.Uint16(b)), int(littleEndian.Uint16(b[2:])))
}

// gifPaletteSize returns the bytes of the palette that follows a header's flags.
func gifPaletteSize(flags byte) int64 {
	const hasPalette, sizeBits = 0x80, 0x07
	if flags&hasPalette == 0 {
		return 0
	}
	colors := int64(2) << (flags & sizeBits)
	return 3 * colors
}

// gifControl is what a graphic control extension says of the next frame.
type gifControl struct {
	delay       time.Duration
	disposal    Disposal
	transparent int // a palette index, or noTransparency
}

var defaultGIFControl = gifControl{transparent: noTransparency}

// gifDisposals is indexed by the disposal method. Some encoders write 4 for 3.
var gifDisposals = [8]Disposal{2: Clear, 3: Restore, 4: Restore}

// readGIFExtension updates control from a graphic control extension, or f.Plays
// from a loop extension. It ignores the others.
func readGIFExtension(f *File, control *gifControl, label byte, blocks []byte) {
	const graphicControl, application = 0xF9, 0xFF
	const hasTransparency = 0x01
	switch {
	case label == graphicControl && len(blocks) > 4 && blocks[0] >= 4:
		flags := blocks[1]
		*control = gifControl{
			delay:       time.Duration(littleEndian.Uint16(blocks[2:])) * 10 * time.Millisecond,
			disposal:    gifDisposals[flags>>2&7],
			transparent: noTransparency,
		}
		if flags&hasTransparency != 0 {
			control.transparent = int(blocks[4])
		}
	case label == application && isGIFLoopExtension(blocks):
		repeats := int(littleEndian.Uint16(blocks[14:]))
		if repeats == 0 {
			f.Plays = 0 // endless
		} else {
			f.Plays = 1 + repeats
		}
	}
}

func isGIFLoopExtension(blocks []byte) bool {
	return matches(blocks, "\x0bNETSCAPE2.0\x03\x01??") || matches(blocks, "\x0bANIMEXTS1.0\x03\x01??")
}

// skipGIFBlocks returns what follows a run of sub-blocks, and whether the run
// ends with the empty block that should close it.
func skipGIFBlocks(data []byte) (rest []byte, terminated bool) {
	for len(data) > 0 {
		if data[0] == 0 {
			return data[1:], true
		}
		_, data = cut(data, 1+int64(data[0]))
	}
	return nil, false
}

// gifBlocks reads the contents of a run of sub-blocks.
type gifBlocks struct{ block, rest []byte }

func (r *gifBlocks) ReadByte() (byte, error) {
	if len(r.block) == 0 {
		if len(r.rest) < 2 || r.rest[0] == 0 {
			return 0, io.EOF
		}
		r.block, r.rest = cut(r.rest[1:], int64(r.rest[0]))
	}
	b := r.block[0]
	r.block = r.block[1:]
	return b, nil
}

// Read satisfies lzw.NewReader's parameter type. That reader calls only ReadByte.
func (r *gifBlocks) Read(p []byte) (int, error) {
	for i := range p {
		b, err := r.ReadByte()
		if err != nil {
			return i, err
		}
		p[i] = b
	}
	return len(p), nil
}

// gifImage is one frame's compressed pixels, and what is needed to decode them.
type gifImage struct {
	size        image.Point
	colors      []byte // red, green and blue for each index
	transparent int    // a palette index, or noTransparency
	codeSize    int
	blocks      []byte
	interlaced  bool
	// terminated is set if blocks has its closing block, so the file was not cut off there.
	terminated bool
}

// gifPass is every step-th line, from the line first on.
type gifPass struct{ first, step int }

func (g gifImage) decode(paint func(Row)) error {
	if area(g.size) == 0 {
		return nil
	}
	colors := rgbPalette(g.colors)
	if g.transparent != noTransparency {
		colors[g.transparent] = color.RGBA64{}
	}
	passes := []gifPass{{0, 1}}
	if g.interlaced {
		passes = []gifPass{{0, 8}, {4, 8}, {2, 4}, {1, 2}}
	}
	r := newLZWReader(&gifBlocks{rest: g.blocks}, g.codeSize)
	indices := make([]byte, g.size.X)
	pix := make([]color.RGBA64, g.size.X)
	missing := area(g.size)
	for _, pass := range passes {
		for y := pass.first; y < g.size.Y; y += pass.step {
			n, err := io.ReadFull(r, indices)
			colors.lookUp(pix[:n], indices, 8)
			paint(Row{Y: y, Step: 1, Pix: pix[:n]})
			missing -= int64(n)
			if err != nil {
				return g.forgive(explainEOF(err), missing)
			}
		}
	}
	return nil
}

// forgive returns err, or nil for a frame that is worth showing with its missing
// pixels transparent: the encoder wrote too few, or damage cost at most a tenth.
func (g gifImage) forgive(err error, missing int64) error {
	encoderStoppedEarly := errors.Is(err, errCutShort) && g.terminated
	if encoderStoppedEarly || missing <= area(g.size)/10 {
		return nil
	}
	return err
}
