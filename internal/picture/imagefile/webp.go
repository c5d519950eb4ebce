package imagefile

import (
	"bytes"
	"fmt"
	"image"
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
