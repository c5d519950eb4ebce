package imagefile

import (
	"bytes"
	"fmt"
	"image"
	"iter"
	"time"

	"golang.org/x/image/webp"
)

// maxAnimatedWebP is the most pixels of an animation's screen. It is lower than for
// other formats, because each frame is decoded whole while the screen is kept too.
const maxAnimatedWebP = 2048 * 2048

// riffChunks yields the kind and the body of each chunk.
func riffChunks(data []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for rest := data; len(rest) >= 8; {
			size := int64(littleEndian.Uint32(rest[4:]))
			body, _ := cut(rest[8:], size)
			if !yield(string(rest[:4]), body) {
				return
			}
			padding := size % 2
			_, rest = cut(rest, 8+size+padding)
		}
	}
}

// readWebP reads the container itself, because x/image/webp knows neither its
// animations nor its EXIF.
func readWebP(f *File, data []byte) error {
	config, err := webp.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return explainEOF(err)
	}
	f.Size = image.Pt(config.Width, config.Height)
	chunks := data[len("RIFF????WEBP"):]
	for kind, b := range riffChunks(chunks) {
		switch {
		case kind == "EXIF":
			f.Orientation = readOrientation(b)
		case kind == "ANIM" && len(b) >= 6:
			f.Plays = int(littleEndian.Uint16(b[4:]))
		case kind == "ANMF" && len(b) >= webpFrameHeaderSize:
			frame := readWebPFrame(b)
			if !frame.Bounds.In(image.Rectangle{Max: f.Size}) {
				return fmt.Errorf("frame %d lies outside it", f.frameCount+1)
			}
			f.addFrame(frame)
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

// webpFrameHeaderSize is the part of an ANMF chunk that comes before its pixels.
const webpFrameHeaderSize = 16

// readWebPFrame reads the body of an ANMF chunk.
func readWebPFrame(b []byte) Frame {
	const disposeFlag, noBlendFlag = 0x01, 0x02
	origin := image.Pt(uint24(b), uint24(b[3:])).Mul(2)
	size := image.Pt(uint24(b[6:])+1, uint24(b[9:])+1)
	flags := b[15]
	return Frame{
		Bounds:   image.Rectangle{Max: size}.Add(origin),
		Delay:    frameDelay(time.Duration(uint24(b[12:])) * time.Millisecond),
		Replaces: flags&noBlendFlag != 0,
		Disposal: Disposal(flags & disposeFlag),
		decode:   webpDecoder(size, b[webpFrameHeaderSize:]),
	}
}

func uint24(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }
