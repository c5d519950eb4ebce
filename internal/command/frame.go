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
// [picture.Canvas.SetRaw] takes as they are.
func IsRaw(payload []byte, f picture.Format) bool {
	return f.RawDepth(len(payload)) != 0 && LooksRaw(payload)
}

// LooksRaw is the part of [IsRaw] that holds for a panel of any size.
func LooksRaw(payload []byte) bool {
	return !imagefile.Recognize(payload) && !looksEncoded(payload) && !lenient.IsJSON(payload)
}

func (p *parser) frame(payload []byte) (*Show, error) {
	s := &Show{}
	if lenient.IsJSON(payload) {
		return s, p.jsonFrame(s, p.document(lenient.Text(payload), "pixels"))
	}
	return s, p.binaryFrame(s, payload)
}

// binaryFrame takes data as an image if it is a whole one, plain or in base64, and else as raw.
func (p *parser) binaryFrame(s *Show, data []byte) error {
	f := p.format
	orRaw := func(err error) error {
		if err == nil || f.RawDepth(len(data)) == 0 || errors.Is(err, imagefile.ErrTooLarge) || errors.Is(err, imagefile.ErrUnsupported) {
			return err
		}
		s.Content = rawCanvas(data, f)
		return nil
	}
	switch {
	case imagefile.Recognize(data):
		img, err := openPayload(data)
		if err != nil {
			return orRaw(err)
		}
		p.showImage(s, img)
		load := p.cmd.load
		p.cmd.load = func() error { return orRaw(load()) }
		return nil
	case looksEncoded(data):
		return p.textFrame(s, lenient.Text(data))
	case f.RawDepth(len(data)) != 0:
		s.Content = rawCanvas(data, f)
		return nil
	}
	// Windows' shell writes text in UTF-16.
	if looksEncoded([]byte(lenient.Text(data[:min(len(data), imagefile.HeadSize)]))) {
		return p.textFrame(s, lenient.Text(data))
	}
	return p.notAFrame(data)
}

// bufferFrame is binaryFrame, but spares each panel a copy of what can only be an image.
func (p *parser) bufferFrame(s *Show, data string) error {
	head := []byte(data[:min(len(data), imagefile.HeadSize)])
	if p.format.RawDepth(len(data)) != 0 || !imagefile.Recognize(head) {
		return p.binaryFrame(s, []byte(data))
	}
	img, err := openBuffer(data)
	if err == nil {
		p.showImage(s, img)
	}
	return err
}

func (p *parser) textFrame(s *Show, text string) error {
	img, err := openText(text)
	if err == nil {
		p.showImage(s, img)
	}
	return err
}

func (p *parser) showImage(s *Show, img *picture.Image) {
	p.cmd.Cost = img.Pixels
	p.cmd.load = func() (err error) {
		s.Content, err = img.Content(p.format)
		return err
	}
}

// notAFrame says what data is not, and what it may be.
func (p *parser) notAFrame(data []byte) error {
	f := p.format
	n := f.Width * f.Height
	_, notImage := imagefile.Open(data)
	err := fmt.Errorf("%d bytes are no raw %d×%d frame, which has %d (grey), %d (RGB) or %d (RGBA), and %w",
		len(data), f.Width, f.Height, n, 3*n, 4*n, notImage)
	head := lenient.Text(data[:min(len(data), imagefile.HeadSize)])
	if strings.HasPrefix(head, "{") || strings.HasPrefix(head, "[") {
		if _, broken := lenient.JSON(lenient.Text(data)); broken != nil {
			err = fmt.Errorf("%w; if it is not meant as JSON, %w", broken, err)
		}
	}
	switch {
	case len(data) == 2*n || hexWord.MatchString(head):
		return fmt.Errorf("%w; if this is RGB565, send it as a PNG, or with three bytes a pixel", err)
	case address.MatchString(head):
		return fmt.Errorf("%w; send the file itself, as the agent fetches no URLs or files", err)
	default:
		return err
	}
}

func rawCanvas(data []byte, f picture.Format) *picture.Canvas {
	c := picture.NewCanvas(f)
	c.SetRaw(data)
	return c
}

func (p *parser) jsonFrame(s *Show, o *lenient.Object) error {
	var canvas *picture.Canvas
	var img *picture.Image
	lenient.Field(o, "ttl", &s.TTL, lenient.Seconds(maxTTL))
	hasPixels := lenient.Field(o, "pixels", &canvas, p.readPixels)
	hasImage := lenient.Field(o, "image", &img, readImage)
	data, hasData := buffer(o)
	switch err := o.Done(); {
	case err != nil:
		return err
	case hasPixels && !hasImage && !hasData:
		s.Content = canvas
		return nil
	case hasImage && !hasPixels && !hasData:
		p.showImage(s, img)
		return nil
	case hasData && !hasPixels && !hasImage:
		return p.bufferFrame(s, data)
	default:
		return errors.New(`a frame needs exactly one of "pixels", "image" and a Buffer's "data"`)
	}
}
