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

// webpDecoder returns the function that decodes the frame in chunks. It cannot go
// row by row, because WebP's coding refers to pixels far back.
//
// It calls the VP8 decoders directly. webp.Decode for each frame would be shorter,
// but peaked at 191 MB against 138.
func webpDecoder(size image.Point, chunks []byte) func(func(Row)) error {
	return func(paint func(Row)) error {
		var alpha []byte
		for kind, b := range riffChunks(chunks) {
			switch kind {
			case "ALPH":
				alpha = b
			case "VP8 ":
				return explainEOF(paintLossy(size, b, alpha, paint))
			case "VP8L":
				return explainEOF(paintLossless(size, b, paint))
			}
		}
		return errCutShort
	}
}

// freeMemoryFor returns garbage to the system before a large image's next step of
// decoding. A step takes up to 100 MB, and a small board cannot hold that twice.
func freeMemoryFor(size image.Point) {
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
	freeMemoryFor(size)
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
		alpha, err = decodeWebPAlpha(size, alpha)
		if err != nil {
			return err
		}
		freeMemoryFor(size)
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
	compressed := chunk[0]&3 != 0
	filter := chunk[0] >> 2 & 3
	alpha := chunk[1:]
	n := size.X * size.Y
	switch {
	case compressed:
		freeMemoryFor(size)
		header := littleEndian.AppendUint32([]byte{losslessMagic}, uint32(size.X-1|(size.Y-1)<<14))
		m, err := vp8l.Decode(io.MultiReader(bytes.NewReader(header), bytes.NewReader(alpha)))
		if err != nil {
			return nil, err
		}
		// Gather the green bytes at the start of the same buffer, to save memory.
		alpha = m.(*image.NRGBA).Pix
		for i := range n {
			alpha[i] = alpha[4*i+1]
		}
	case len(alpha) < n:
		return nil, errCutShort
	default:
		alpha = bytes.Clone(alpha) // unfiltering must not change the file
	}
	unfilterWebPAlpha(alpha[:n], size.X, filter)
	return alpha, nil
}

// unfilterWebPAlpha restores alpha in place. Each byte is stored as its difference
// from a prediction. In the first row and column, that is its only earlier neighbour.
func unfilterWebPAlpha(alpha []byte, width int, filter byte) {
	const none, horizontal, vertical = 0, 1, 2
	if filter == none {
		return
	}
	for i := 1; i < len(alpha); i++ {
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
	// The factors have 16 bits of fraction. Adding a half to y rounds all three channels.
	const half = 1 << 15
	y := 76309*(int32(c.Y)-16) + half
	cb := int32(c.Cb) - 128
	cr := int32(c.Cr) - 128
	red := (y + 104597*cr) >> 16
	green := (y - 25675*cb - 53279*cr) >> 16
	blue := (y + 132201*cb) >> 16
	return opaque(clampLevel(red), clampLevel(green), clampLevel(blue))
}

func clampLevel(n int32) uint8 { return uint8(min(max(n, 0), 255)) }
