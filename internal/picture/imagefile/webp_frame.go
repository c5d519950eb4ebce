package imagefile

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"io"
	"runtime/debug"

	"golang.org/x/image/vp8"
	"golang.org/x/image/vp8l"
)

var errWebPSize = errors.New("its pixels have another size than its header says")

// webpDecoder decodes a frame whole, as WebP's coding refers far back.
func webpDecoder(size image.Point, chunks []byte) func(func(Row)) error {
	return func(paint func(Row)) error {
		var alpha []byte
		for kind, b := range riffChunks(chunks) {
			switch kind {
			case "ALPH":
				alpha = b
			case "VP8 ":
				return plainEOF(paintLossy(size, b, alpha, paint))
			case "VP8L":
				return plainEOF(paintLossless(size, b, paint))
			}
		}
		return errCutShort
	}
}

// makeRoom comes before a step that takes up to 100 MB, which must not lie on top of the remains of the one before.
func makeRoom(size image.Point) {
	if area(size) > maxAnimatedWebP {
		debug.FreeOSMemory()
	}
}

func paintLossless(size image.Point, data []byte, paint func(Row)) error {
	config, err := vp8l.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return err
	}
	if image.Pt(config.Width, config.Height) != size {
		return errWebPSize
	}
	makeRoom(size)
	m, err := vp8l.Decode(bytes.NewReader(data))
	if err != nil {
		return err
	}
	paintAll(size, m.(*image.NRGBA).RGBA64At, paint)
	return nil
}

func paintLossy(size image.Point, data, alpha []byte, paint func(Row)) error {
	d := vp8.NewDecoder()
	d.Init(bytes.NewReader(data), len(data))
	header, err := d.DecodeFrameHeader()
	if err != nil {
		return err
	}
	if image.Pt(header.Width, header.Height) != size {
		return errWebPSize
	}
	if len(alpha) > 0 {
		if alpha, err = decodeWebPAlpha(size, alpha); err != nil {
			return err
		}
		makeRoom(size)
	}
	m, err := d.DecodeFrame()
	if err != nil {
		return err
	}
	paintAll(size, func(x, y int) color.RGBA64 {
		c := videoColor(m.YCbCrAt(x, y))
		if len(alpha) > 0 {
			c = withAlpha(c, uint16(alpha[y*size.X+x])*257)
		}
		return c
	}, paint)
	return nil
}

// decodeWebPAlpha returns a byte for each pixel. They are stored plain, or as
// the green of a lossless image that lacks its header.
func decodeWebPAlpha(size image.Point, chunk []byte) ([]byte, error) {
	const losslessMagic = 0x2F
	compressed, filter, alpha := chunk[0]&3 != 0, chunk[0]>>2&3, chunk[1:]
	n := size.X * size.Y
	switch {
	case compressed:
		makeRoom(size)
		header := le.AppendUint32([]byte{losslessMagic}, uint32(size.X-1|(size.Y-1)<<14))
		m, err := vp8l.Decode(io.MultiReader(bytes.NewReader(header), bytes.NewReader(alpha)))
		if err != nil {
			return nil, err
		}
		alpha = m.(*image.NRGBA).Pix
		for i := range n {
			alpha[i] = alpha[4*i+1]
		}
	case len(alpha) < n:
		return nil, errCutShort
	default:
		alpha = bytes.Clone(alpha)
	}
	unfilterWebPAlpha(alpha[:n], size.X, filter)
	return alpha, nil
}

// unfilterWebPAlpha adds back what was predicted for each byte. On an edge, that is its one neighbour.
func unfilterWebPAlpha(alpha []byte, width int, filter byte) {
	const none, horizontal, vertical = 0, 1, 2
	for i := 1; i < len(alpha) && filter != none; i++ {
		switch {
		case i < width:
			alpha[i] += alpha[i-1]
		case filter == vertical || i%width == 0:
			alpha[i] += alpha[i-width]
		case filter == horizontal:
			alpha[i] += alpha[i-1]
		default:
			alpha[i] += clampLevel(int32(alpha[i-1]) + int32(alpha[i-width]) - int32(alpha[i-width-1]))
		}
	}
}

// videoColor converts by Rec. 601, where black is 16 and white is 235. The
// image package takes them for 0 and 255, which would light every black pixel.
func videoColor(c color.YCbCr) color.RGBA64 {
	y, cb, cr := 76309*(int32(c.Y)-16)+1<<15, int32(c.Cb)-128, int32(c.Cr)-128
	return opaque(clampLevel((y+104597*cr)>>16), clampLevel((y-25675*cb-53279*cr)>>16), clampLevel((y+132201*cb)>>16))
}

func clampLevel(n int32) uint8 { return uint8(min(max(n, 0), 255)) }
