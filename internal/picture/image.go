package picture

import (
	"image"
	"sync"
	"time"

	"ledagent/internal/picture/imagefile"
)

// MaxPixels is the most that one still, or the images of one drawing, may decode to.
const MaxPixels = imagefile.MaxPixels

// Image is an image file that is within the limits. Panels may share one, and
// it is then decoded once for each format.
type Image struct {
	// Pixels is how many pixels there are to decode, over all frames.
	Pixels int

	file *imagefile.File

	// mu guards decoders, each of which decodes on its first call only.
	mu       sync.Mutex
	decoders map[rendition]func() (*animation, error)
}

// rendition is the format, and the number of frames, to which an image is decoded.
type rendition struct {
	Format
	frames int
}

// OpenImage checks an image without decoding its pixels. It keeps data.
func OpenImage(data []byte) (*Image, error) {
	file, err := imagefile.Open(data)
	if err != nil {
		return nil, err
	}
	return &Image{Pixels: file.Pixels(), file: file, decoders: map[rendition]func() (*animation, error){}}, nil
}

// Size returns the size of the image as it is shown, without decoding it.
func (img *Image) Size() image.Point { return img.file.Orientation.Size(img.file.Size) }

// Content decodes the image, scaled to fit f. A still one gives a *Canvas of that format.
func (img *Image) Content(f Format) (Content, error) {
	a, err := img.animation(f)
	if err != nil {
		return nil, err
	}
	if len(a.frames) > 1 {
		return a, nil
	}
	c := NewCanvas(f)
	c.letterbox(a.frames[0])
	return c, nil
}

// Still decodes the first frame at its own size, or shrunk if that is larger
// than f. The canvas is shared, and must not be changed.
func (img *Image) Still(f Format) (*Canvas, error) {
	a, err := img.decodeOnce(f, 1)
	if err != nil {
		return nil, err
	}
	return a.frames[0], nil
}

// animation decodes every frame, each no larger than f. The result is shared, and must not be changed.
func (img *Image) animation(f Format) (*animation, error) {
	return img.decodeOnce(f, len(img.file.Frames))
}

// decodeOnce returns the first frames of the image, shrunk to fit f. Callers
// that ask for the same rendition wait for one decoding, and share its result.
func (img *Image) decodeOnce(f Format, frames int) (*animation, error) {
	size := shrinkToFit(img.Size(), f.size())
	r := rendition{Format: Format{Width: size.X, Height: size.Y, Color: f.Color}, frames: frames}

	img.mu.Lock()
	decode := img.decoders[r]
	if decode == nil {
		decode = sync.OnceValues(func() (*animation, error) { return img.decode(r) })
		img.decoders[r] = decode
	}
	img.mu.Unlock()

	// Decode without the lock, so that panels of other formats need not wait.
	return decode()
}

func (img *Image) decode(r rendition) (*animation, error) {
	compositor := newCompositor(img.file, r)
	a := &animation{plays: img.file.Plays}
	var end time.Duration
	for i, frame := range img.file.Frames[:r.frames] {
		canvas, err := compositor.addFrame(&frame)
		if err != nil {
			if i == 0 {
				return nil, err
			}
			break // Like a browser, play the frames before the broken one.
		}
		end += frame.Delay
		a.frames = append(a.frames, canvas)
		a.ends = append(a.ends, end)
	}
	a.tone = newIconTone(a.frames)
	return a, nil
}
