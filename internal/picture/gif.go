package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"time"
)

// measureGIF walks the blocks of a GIF whose header is sound, and returns the
// pixels of all its frames if they are within the limits.
func measureGIF(data []byte) (int, error) {
	const (
		extension, descriptor, trailer = 0x21, 0x2C, 0x3B
		headerSize, descriptorSize     = 13, 10
	)
	var frames, pixels int64
	for i := headerSize + paletteSize(data[10]); i < len(data); {
		switch block := data[i:]; {
		case block[0] == trailer && frames > maxFrames:
			return 0, fmt.Errorf("%w: it has %d frames, and the limit is %d", ErrTooLarge, frames, maxFrames)
		case block[0] == trailer && pixels > MaxPixels:
			return 0, fmt.Errorf("%w: its frames have %d pixels, and the limit is 16 million", ErrTooLarge, pixels)
		case block[0] == trailer:
			return int(pixels), nil
		case block[0] == extension:
			i += 2
		case block[0] == descriptor && len(block) >= descriptorSize:
			frames++
			pixels += (int64(block[5]) | int64(block[6])<<8) * (int64(block[7]) | int64(block[8])<<8)
			i += descriptorSize + paletteSize(block[9]) + 1 // The LZW code size follows.
		default:
			return 0, gifCodec.broken(fmt.Errorf("no whole block at byte %d", i))
		}
		for i < len(data) && data[i] != 0 {
			i += 1 + int(data[i])
		}
		i++
	}
	return 0, gifCodec.broken(errors.New("it is cut short"))
}

func paletteSize(flags byte) int {
	if flags&0x80 == 0 {
		return 0
	}
	return 3 << (flags&7 + 1)
}

func decodeGIF(data []byte, f Format) (*animation, error) {
	g, err := gif.DecodeAll(bytes.NewReader(data))
	if err != nil {
		return nil, gifCodec.broken(err)
	}
	size := image.Pt(g.Config.Width, g.Config.Height)
	s := gifScreen{width: size.X, pix: make([]rgb8, size.X*size.Y), small: newAverager(size, within(size, f.size()))}
	a := &animation{}
	if g.LoopCount != 0 { // It counts repeats, with -1 for none and 0 for no end.
		a.plays = max(g.LoopCount+1, 1)
	}
	var end time.Duration
	var under []rgb8
	for i, frame := range g.Image {
		under = s.draw(frame, under[:0])
		end += gifDelay(g.Delay[i])
		a.frames, a.ends = append(a.frames, s.small.canvas(f.Color)), append(a.ends, end)
		switch g.Disposal[i] {
		case gif.DisposalBackground: // To transparent, as browsers do.
			clear(under)
			s.restore(frame.Rect, under)
		case gif.DisposalPrevious:
			s.restore(frame.Rect, under)
		}
	}
	return a, nil
}

// gifDelay follows browsers, for which GIFs are made: next to no delay means a tenth of a second.
func gifDelay(hundredths int) time.Duration {
	if hundredths < 2 {
		hundredths = 10
	}
	return time.Duration(hundredths) * 10 * time.Millisecond
}

type rgb8 [3]uint8

// gifScreen is what a GIF's frames are drawn on. It passes each change on to a
// shrunk copy, so a frame costs its own size and not the screen's.
type gifScreen struct {
	width int
	pix   []rgb8
	small *averager
}

func (s *gifScreen) set(x, y int, c rgb8) {
	if old := &s.pix[y*s.width+x]; *old != c {
		s.small.replace(x, y, RGB(old[0], old[1], old[2]), RGB(c[0], c[1], c[2]))
		*old = c
	}
}

// draw paints a frame, and appends what it covered to under.
func (s *gifScreen) draw(frame *image.Paletted, under []rgb8) []rgb8 {
	var colors [256]rgb8
	var opaque [256]bool
	for i, c := range frame.Palette {
		r, g, b, a := c.RGBA()
		colors[i], opaque[i] = rgb8{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8)}, a != 0
	}
	r := frame.Rect
	for y := r.Min.Y; y < r.Max.Y; y++ {
		under = append(under, s.pix[y*s.width+r.Min.X:][:r.Dx()]...)
		for x, index := range frame.Pix[(y-r.Min.Y)*frame.Stride:][:r.Dx()] {
			if opaque[index] {
				s.set(r.Min.X+x, y, colors[index])
			}
		}
	}
	return under
}

func (s *gifScreen) restore(r image.Rectangle, under []rgb8) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			s.set(x, y, under[0])
			under = under[1:]
		}
	}
}
