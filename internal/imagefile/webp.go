package imagefile

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"iter"
	"time"

	"golang.org/x/image/webp"
)

// maxAnimatedWebP is lower than other formats' limit, as each frame is decoded whole, beside the screen.
const maxAnimatedWebP = 2048 * 2048

// riffChunks yields the kind and the body of each chunk.
func riffChunks(data []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for rest := data; len(rest) >= 8; {
			size := int64(le.Uint32(rest[4:]))
			if body, _ := cut(rest[8:], size); !yield(string(rest[:4]), body) {
				return
			}
			_, rest = cut(rest, 8+size+size%2)
		}
	}
}

// readWebP reads the container, whose animation and EXIF x/image/webp does not know.
func readWebP(f *File, data []byte) error {
	config, err := webp.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return plainEOF(err)
	}
	f.Size = image.Pt(config.Width, config.Height)
	chunks := data[len("RIFF????WEBP"):]
	for kind, b := range riffChunks(chunks) {
		switch {
		case kind == "EXIF":
			f.Orientation = readOrientation(b)
		case kind == "ANIM" && len(b) >= 6:
			f.Plays = int(le.Uint16(b[4:]))
		case kind == "ANMF" && len(b) >= 16:
			size := image.Pt(uint24(b[6:])+1, uint24(b[9:])+1)
			frame := Frame{
				Bounds:   image.Rectangle{Max: size}.Add(image.Pt(uint24(b), uint24(b[3:])).Mul(2)),
				Delay:    frameDelay(time.Duration(uint24(b[12:])) * time.Millisecond),
				Replaces: b[15]&2 != 0, Disposal: Disposal(b[15] & 1), decode: webpDecoder(size, b[16:]),
			}
			if !frame.Bounds.In(image.Rectangle{Max: f.Size}) {
				return fmt.Errorf("frame %d lies outside it", f.frameCount+1)
			}
			f.add(frame)
		}
	}
	if f.frameCount == 0 {
		f.addStill(webpDecoder(f.Size, chunks))
	}
	if f.frameCount > 1 && area(f.Size) > maxAnimatedWebP {
		return fmt.Errorf("%w: it is %d×%d, and the limit for an animated WebP is as many pixels as 2048×2048",
			ErrTooLarge, f.Size.X, f.Size.Y)
	}
	return nil
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }

func webpDecoder(size image.Point, chunks []byte) func(func(Row)) error {
	return func(paint func(Row)) error {
		m, err := webp.Decode(stillWebP(size, chunks))
		if err != nil {
			return plainEOF(err)
		}
		at := m.(image.RGBA64Image).RGBA64At
		switch m := m.(type) {
		case *image.YCbCr:
			at = func(x, y int) color.RGBA64 { return videoColor(m.YCbCrAt(x, y)) }
		case *image.NYCbCrA:
			at = func(x, y int) color.RGBA64 {
				return withAlpha(videoColor(m.YCbCrAt(x, y)), uint16(m.A[m.AOffset(x, y)])*257)
			}
		}
		paintAll(size, at, paint)
		return nil
	}
}

// stillWebP makes a file of one frame's chunks. The size in its header has the
// decoder refuse pixels of any other, before it allocates.
func stillWebP(size image.Point, chunks []byte) io.Reader {
	const hasAlpha = 0x10
	bodies := map[string][]byte{}
	pixels := "VP8 "
	for kind, b := range riffChunks(chunks) {
		if kind == "ALPH" || kind == "VP8 " || kind == "VP8L" {
			bodies[kind] = b
		}
	}
	header := make([]byte, 4)
	if bodies["VP8L"] != nil {
		pixels, bodies["ALPH"] = "VP8L", nil
	} else if bodies["ALPH"] != nil {
		header[0] = hasAlpha
	}
	header = le.AppendUint32(header, uint32(size.X-1))[:7]
	bodies["VP8X"] = le.AppendUint32(header, uint32(size.Y-1))[:10]

	parts, total := []io.Reader{nil}, len("WEBP")
	for _, kind := range []string{"VP8X", "ALPH", pixels} {
		if b := bodies[kind]; b != nil {
			head, padding := le.AppendUint32([]byte(kind), uint32(len(b))), make([]byte, len(b)%2)
			parts = append(parts, bytes.NewReader(head), bytes.NewReader(b), bytes.NewReader(padding))
			total += len(head) + len(b) + len(padding)
		}
	}
	parts[0] = bytes.NewReader(append(le.AppendUint32([]byte("RIFF"), uint32(total)), "WEBP"...))
	return io.MultiReader(parts...)
}

// videoColor converts by Rec. 601, where black is 16 and white is 235. The
// image package takes them for 0 and 255, which would light every black pixel.
func videoColor(c color.YCbCr) color.RGBA64 {
	y, cb, cr := 76309*(int32(c.Y)-16)+1<<15, int32(c.Cb)-128, int32(c.Cr)-128
	return opaque(clampLevel((y+104597*cr)>>16), clampLevel((y-25675*cb-53279*cr)>>16), clampLevel((y+132201*cb)>>16))
}
