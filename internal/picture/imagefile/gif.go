package imagefile

import (
	"errors"
	"image"
	"image/color"
	"io"
	"time"
)

// readGIF takes the frames up to the trailer, or up to whatever stands in its place.
func readGIF(f *File, data []byte) error {
	const (
		padding, extension, descriptor = 0x00, 0x21, 0x2C
		headerSize, descriptorSize     = 13, 10
	)
	if len(data) < headerSize {
		return errCutShort
	}
	f.Size, f.Plays = gifPoint(data[6:]), 1
	global, data := cut(data[headerSize:], gifPaletteSize(data[10]))
	control := noGIFControl
	for len(data) > 0 {
		switch {
		case data[0] == padding:
			data = data[1:]
		case data[0] == extension && len(data) > 2:
			readGIFExtension(f, &control, data[1], data[2:])
			data, _ = skipGIFBlocks(data[2:])
		case data[0] == descriptor && len(data) > descriptorSize && len(data) > descriptorSize+int(gifPaletteSize(data[9])):
			bounds := image.Rectangle{Max: gifPoint(data[5:])}.Add(gifPoint(data[1:]))
			g := gifImage{size: bounds.Size(), interlaced: data[9]&0x40 != 0, transparent: control.transparent}
			if g.colors, data = cut(data[descriptorSize:], gifPaletteSize(data[9])); len(g.colors) == 0 {
				g.colors = global
			}
			g.codeSize, g.blocks = int(data[0]), data[1:]
			data, g.terminated = skipGIFBlocks(g.blocks)
			if f.frameCount == 0 { // Browsers make room for the first frame, and crop the others.
				f.Size = image.Pt(max(f.Size.X, bounds.Max.X), max(f.Size.Y, bounds.Max.Y))
			}
			f.add(Frame{Bounds: bounds, Delay: frameDelay(control.delay), Disposal: control.disposal, decode: g.decode})
			control = noGIFControl
		default:
			return nil
		}
	}
	if f.frameCount == 0 {
		return errCutShort
	}
	return nil
}

func gifPoint(b []byte) image.Point { return image.Pt(int(le.Uint16(b)), int(le.Uint16(b[2:]))) }

func gifPaletteSize(flags byte) int64 {
	if flags&0x80 == 0 {
		return 0
	}
	return 3 << (flags&7 + 1)
}

// gifControl is what a graphic control extension says of the next frame.
type gifControl struct {
	delay       time.Duration
	disposal    Disposal
	transparent int
}

var noGIFControl = gifControl{transparent: -1}

func readGIFExtension(f *File, control *gifControl, label byte, blocks []byte) {
	const graphicControl, application = 0xF9, 0xFF
	switch {
	case label == graphicControl && len(blocks) > 4 && blocks[0] >= 4:
		*control = gifControl{
			delay: time.Duration(le.Uint16(blocks[2:])) * 10 * time.Millisecond,
			// Some encoders write 4 for 3.
			disposal:    [8]Disposal{2: Clear, 3: Restore, 4: Restore}[blocks[1]>>2&7],
			transparent: -1,
		}
		if blocks[1]&1 != 0 {
			control.transparent = int(blocks[4])
		}
	case label == application && (matches(blocks, "\x0bNETSCAPE2.0\x03\x01??") || matches(blocks, "\x0bANIMEXTS1.0\x03\x01??")):
		if f.Plays = int(le.Uint16(blocks[14:])); f.Plays > 0 {
			f.Plays++ // It counts repeats.
		}
	}
}

// skipGIFBlocks returns what follows a run of sub-blocks, and whether the run has its end.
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

// Read is there for lzw.NewReader, which then uses only ReadByte.
func (r *gifBlocks) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		if p[n], err = r.ReadByte(); err != nil {
			break
		}
	}
	return n, err
}

type gifImage struct {
	size                   image.Point
	colors, blocks         []byte
	codeSize, transparent  int
	interlaced, terminated bool
}

func (g gifImage) decode(paint func(Row)) error {
	if area(g.size) == 0 {
		return nil
	}
	colors := rgbPalette(g.colors)
	if g.transparent >= 0 {
		colors[g.transparent] = color.RGBA64{}
	}
	passes := []struct{ first, step int }{{0, 1}}
	if g.interlaced {
		passes = []struct{ first, step int }{{0, 8}, {4, 8}, {2, 4}, {1, 2}}
	}
	r, missing := newLZWReader(&gifBlocks{rest: g.blocks}, g.codeSize), area(g.size)
	indices, pix := make([]byte, g.size.X), make([]color.RGBA64, g.size.X)
	for _, pass := range passes {
		for y := pass.first; y < g.size.Y; y += pass.step {
			n, err := io.ReadFull(r, indices)
			colors.lookUp(pix[:n], indices, 8)
			paint(Row{Y: y, Step: 1, Pix: pix[:n]})
			if missing -= int64(n); err != nil {
				return g.forgive(plainEOF(err), missing)
			}
		}
	}
	return nil
}

// forgive leaves the missing pixels transparent if the encoder wrote too few, or if the damage is slight.
func (g gifImage) forgive(err error, missing int64) error {
	if errors.Is(err, errCutShort) && g.terminated || missing <= area(g.size)/10 {
		return nil
	}
	return err
}
