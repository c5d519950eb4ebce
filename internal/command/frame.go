package command

import (
	"errors"
	"fmt"
	"strings"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/internal/picture/imagefile"
)

// IsRaw reports whether a frame's payload is certainly raw bytes, which
// [picture.Canvas.SetRaw] takes as they are. Such a frame need not be parsed.
func IsRaw(payload []byte, f picture.Format) bool {
	return hasRawSize(len(payload), f) && LooksRaw(payload)
}

// LooksRaw is the part of [IsRaw] that does not depend on the panel's size: the
// payload is neither an image, in any encoding, nor JSON.
func LooksRaw(payload []byte) bool {
	return !imagefile.Recognize(payload) && !looksEncoded(payload) && !lenient.IsJSON(payload)
}

// hasRawSize reports whether a raw frame for f can have that many bytes.
func hasRawSize(size int, f picture.Format) bool { return f.RawDepth(size) != 0 }

// parseFrame reads the payload of frame/set. The functions that it calls fill in
// the Content of show, either at once or through [Command.Load].
func (p *parser) parseFrame() (*Show, error) {
	show := &Show{}
	if p.payload.isJSON() {
		return show, p.jsonFrame(show, p.openJSON("pixels"))
	}
	return show, p.binaryFrame(show, p.payload.bytes)
}

// jsonFrame reads a frame that is given as "pixels", as an "image" or as a Buffer.
func (p *parser) jsonFrame(show *Show, o *lenient.Object) error {
	var canvas *picture.Canvas
	var img *picture.Image
	lenient.Field(o, "ttl", &show.TTL, lenient.Seconds(maxTTL))
	hasPixels := lenient.Field(o, "pixels", &canvas, p.readPixels)
	hasImage := lenient.Field(o, "image", &img, readImage)
	data, hasData := readBufferKeys(o)
	if err := o.Done(); err != nil {
		return err
	}

	switch {
	case countTrue(hasPixels, hasImage, hasData) != 1:
		return errors.New(`a frame needs exactly one of "pixels", "image" and a Buffer's "data"`)
	case hasPixels:
		show.Content = canvas
		return nil
	case hasImage:
		p.showOnLoad(show, img)
		return nil
	default:
		return p.bufferFrame(show, data)
	}
}

// bufferFrame is binaryFrame for the bytes of a Buffer. If they can only be an
// image it does not copy them, so that the panels of a group share one copy.
func (p *parser) bufferFrame(show *Show, data string) error {
	if hasRawSize(len(data), p.format) || !imagefile.Recognize([]byte(head(data))) {
		return p.binaryFrame(show, []byte(data))
	}
	img, err := openBuffer(data)
	if err != nil {
		return err
	}
	p.showOnLoad(show, img)
	return nil
}

// binaryFrame reads a frame that is an image file, an image in base64, or raw bytes.
func (p *parser) binaryFrame(show *Show, data []byte) error {
	switch {
	case imagefile.Recognize(data):
		return p.fileFrame(show, data)
	case looksEncoded(data):
		return p.encodedFrame(show, lenient.Text(data))
	case hasRawSize(len(data), p.format):
		show.Content = rawCanvas(data, p.format)
		return nil
	case looksEncoded([]byte(lenient.Text(head(data)))): // The shell of Windows writes text in UTF-16.
		return p.encodedFrame(show, lenient.Text(data))
	default:
		return p.notAFrameError(data)
	}
}

// fileFrame reads data that starts like an image file. A raw frame may do so by
// chance, so data of a raw frame's size that proves to be no image is shown raw.
func (p *parser) fileFrame(show *Show, data []byte) error {
	f := p.format
	fallBackToRaw := func(cause error) error {
		isRealImage := errors.Is(cause, imagefile.ErrTooLarge) || errors.Is(cause, imagefile.ErrUnsupported)
		if isRealImage || !hasRawSize(len(data), f) {
			return cause
		}
		show.Content = rawCanvas(data, f)
		return nil
	}

	img, err := openPayload(data)
	if err != nil {
		return fallBackToRaw(err)
	}
	p.showOnLoad(show, img)
	decode := p.cmd.load
	p.cmd.load = func() error {
		if err := decode(); err != nil {
			return fallBackToRaw(err)
		}
		return nil
	}
	return nil
}

// encodedFrame reads an image that is given as base64 or as a data URL.
func (p *parser) encodedFrame(show *Show, text string) error {
	img, err := openEncoded(text)
	if err != nil {
		return err
	}
	p.showOnLoad(show, img)
	return nil
}

// showOnLoad makes [Command.Load] decode img into the content of show.
func (p *parser) showOnLoad(show *Show, img *picture.Image) {
	p.cmd.Cost = img.Pixels
	p.cmd.load = func() error {
		content, err := img.Content(p.format)
		show.Content = content
		return err
	}
}

// notAFrameError lists the forms of a frame that data does not have, and guesses
// what its sender meant.
func (p *parser) notAFrameError(data []byte) error {
	f := p.format
	pixels := f.Width * f.Height
	_, imageErr := imagefile.Open(data)
	err := fmt.Errorf("%d bytes are no raw %d×%d frame, which has %d (grey), %d (RGB) or %d (RGBA), and %w",
		len(data), f.Width, f.Height, pixels, 3*pixels, 4*pixels, imageErr)

	start := lenient.Text(head(data))
	if strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[") {
		if _, jsonErr := lenient.JSON(lenient.Text(data)); jsonErr != nil {
			err = fmt.Errorf("%w; if it is not meant as JSON, %w", jsonErr, err)
		}
	}
	switch {
	case len(data) == 2*pixels || rgb565Literal.MatchString(start):
		return fmt.Errorf("%w; if this is RGB565, send it as a PNG, or with three bytes a pixel", err)
	case urlOrFileName.MatchString(start):
		return fmt.Errorf("%w; send the file itself, as the agent fetches no URLs or files", err)
	default:
		return err
	}
}

// head returns as much of data as is needed to recognise an image file.
func head[T string | []byte](data T) T { return data[:min(len(data), imagefile.HeadSize)] }

func rawCanvas(data []byte, f picture.Format) *picture.Canvas {
	c := picture.NewCanvas(f)
	c.SetRaw(data)
	return c
}
