package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
)

// MaxPixels is the most that one GIF, or the images of one drawing, may decode to.
const MaxPixels = 16_000_000

const (
	maxSide   = 2048
	maxFrames = 1000
	// Each scan of a progressive JPEG is a pass over the whole image, and may
	// take only a few bytes. Encoders write about ten.
	maxScans = 100
)

// ErrTooLarge reports an image that is over a limit.
var ErrTooLarge = errors.New("the image is too large")

type codec struct {
	name, magic string
	config      func(io.Reader) (image.Config, error)
	decode      func(io.Reader) (image.Image, error)
}

var (
	pngCodec  = &codec{"PNG", "\x89PNG\r\n\x1a\n", png.DecodeConfig, png.Decode}
	jpegCodec = &codec{"JPEG", "\xff\xd8\xff", jpeg.DecodeConfig, jpeg.Decode}
	gifCodec  = &codec{"GIF", "GIF8", gif.DecodeConfig, gif.Decode}
)

func sniff(data []byte) *codec {
	for _, c := range [...]*codec{pngCodec, jpegCodec, gifCodec} {
		if len(data) >= len(c.magic) && string(data[:len(c.magic)]) == c.magic {
			return c
		}
	}
	return nil
}

func (c *codec) broken(err error) error { return fmt.Errorf("broken %s image: %w", c.name, err) }

// LooksLikeImage reports whether data starts as a PNG, JPEG or GIF does.
func LooksLikeImage(data []byte) bool { return sniff(data) != nil }

// Image is a PNG, JPEG or GIF that is within the limits, and not yet decoded.
type Image struct {
	// Pixels is how many there are to decode.
	Pixels int

	data  []byte
	codec *codec
	size  image.Point
	grey  bool
}

// OpenImage checks an image without decoding its pixels. It keeps data.
func OpenImage(data []byte) (*Image, error) {
	c := sniff(data)
	if c == nil {
		return nil, errors.New("not a PNG, JPEG or GIF image")
	}
	config, err := c.config(bytes.NewReader(data))
	if err != nil {
		return nil, c.broken(err)
	}
	img := &Image{data: data, codec: c, size: image.Pt(config.Width, config.Height)}
	switch c {
	case pngCodec:
		// The colour model does not tell grey with alpha from colour; the header does.
		const colorType, hasColor = 25, 2
		img.grey = data[colorType]&hasColor == 0
	case jpegCodec:
		img.grey = config.ColorModel == color.GrayModel
		// Compressed data cannot hold a marker, so this misses no scan.
		if n := bytes.Count(data, []byte("\xff\xda")); n > maxScans {
			return nil, fmt.Errorf("%w: it has %d scans, and the limit is %d; save it as a baseline JPEG",
				ErrTooLarge, n, maxScans)
		}
	case gifCodec:
		if img.Pixels, err = measureGIF(data); err != nil {
			return nil, err
		}
	}
	switch {
	case config.Width > maxSide || config.Height > maxSide:
		return nil, fmt.Errorf("%w: it is %d×%d, and the limit is %d×%[4]d", ErrTooLarge, config.Width, config.Height, maxSide)
	case config.Width == 0 || config.Height == 0:
		return nil, c.broken(errors.New("it has no pixels"))
	}
	img.Pixels = max(img.Pixels, config.Width*config.Height)
	return img, nil
}

// Size returns the size of the image as it is shown, without decoding it.
func (img *Image) Size() image.Point { return img.size }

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

// Still decodes the first frame at its own size, or shrunk if that is larger than f.
func (img *Image) Still(f Format) (*Canvas, error) {
	src, err := img.codec.decode(bytes.NewReader(img.data))
	if err != nil {
		return nil, img.codec.broken(err)
	}
	// Every type that the three decoders return has this form, which does not allocate.
	pixels := src.(image.RGBA64Image)
	a := newAverager(img.size, within(img.size, f.size()))
	r := src.Bounds().Intersect(image.Rectangle{Max: img.size})
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c := pixels.RGBA64At(x, y) // Multiplied by alpha: transparent is dark.
			p := Pixel{R: c.R, G: c.G, B: c.B}
			if img.grey {
				p = Pixel{Ink: c.R}
			}
			a.replace(x, y, Pixel{}, p)
		}
	}
	return a.canvas(f.Color), nil
}

// animation decodes every frame, each no larger than f.
func (img *Image) animation(f Format) (*animation, error) {
	if img.codec == gifCodec {
		return decodeGIF(img.data, f)
	}
	still, err := img.Still(f)
	if err != nil {
		return nil, err
	}
	return &animation{frames: []*Canvas{still}}, nil
}
