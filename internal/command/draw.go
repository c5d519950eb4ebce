package command

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

// Draw is a drawing.
type Draw struct {
	// Clear starts from a dark panel. Without it, the ops draw on the current picture.
	Clear bool
	Ops   []picture.Op
	TTL   time.Duration
}

func (d *Draw) traits() Traits {
	if d.Clear {
		return Traits{Sets: Content, Replaces: Content, Yields: Content}
	}
	return Traits{Follows: true, Sets: Content, Yields: Content}
}

const (
	maxOps = 1000

	minIconSize, maxIconSize = 4, 96
)

// opKinds lists the keys that say what kind of operation an object is.
var opKinds = []string{"pixel", "line", "rect", "circle", "text", "icon", "image", "progress", "chart"}

// opReader reads the operations of one drawing.
type opReader struct {
	*parser
	// images holds the image that is still to be decoded for each stamp.
	images map[*picture.Stamp]*picture.Image
	// pixels is the number of pixels in all those images.
	pixels int
}

// parseDraw reads the payload of draw/set.
func (p *parser) parseDraw(o *lenient.Object) (*Draw, error) {
	d := &Draw{}
	hasClear := lenient.Field(o, "clear", &d.Clear, lenient.Bool)
	hasOps := lenient.Field(o, "ops", &d.Ops, p.readOps)
	lenient.Field(o, "ttl", &d.TTL, lenient.Seconds(maxTTL))
	if err := o.Done(); err != nil {
		return nil, err
	}
	if !hasClear && !hasOps {
		return nil, errors.New(`a drawing needs "ops" or "clear"`)
	}
	return d, nil
}

// readOps reads a list of operations. It leaves decoding their images to [Command.Load].
func (p *parser) readOps(v any) ([]picture.Op, error) {
	if n := lenient.Len(v); n > maxOps {
		return nil, fmt.Errorf("%d operations are too many: the limit is %d", n, maxOps)
	}
	r := &opReader{parser: p, images: map[*picture.Stamp]*picture.Image{}}
	ops, err := lenient.List(r.readOp)(v)
	if err != nil {
		return nil, err
	}
	p.warnOfTextOps(ops)
	p.cmd.Cost = r.pixels
	p.cmd.load = func() error { return r.decodeImages(ops) }
	return ops, nil
}

// decodeImages gives each stamp among ops the first frame of its image.
func (r *opReader) decodeImages(ops []picture.Op) error {
	for i, op := range ops {
		stamp, ok := op.(*picture.Stamp)
		if !ok {
			continue
		}
		still, err := r.images[stamp].Still(r.format)
		if err != nil {
			return fmt.Errorf("ops: item %d: image: %w", i+1, err)
		}
		stamp.Image = still
	}
	return nil
}

// readOp reads one operation, whose kind is the first of [opKinds] that it has as a key.
func (r *opReader) readOp(v any) (picture.Op, error) {
	o := lenient.NewObject(v)
	ink := lightInk
	lenient.Field(o, "color", &ink, readPixel)
	var op picture.Op
	switch {
	case o.Has("pixel"):
		n := coordinatesField(o, "pixel", "x", "y")
		op = picture.Rect{Box: picture.Box{X: n[0], Y: n[1], W: 1, H: 1}, Ink: ink}
	case o.Has("line"):
		n := coordinatesField(o, "line", "x0", "y0", "x1", "y1")
		op = picture.Line{X0: n[0], Y0: n[1], X1: n[2], Y1: n[3], Ink: ink}
	case o.Has("rect"):
		op = readRectOp(o, ink)
	case o.Has("circle"):
		op = readCircleOp(o, ink)
	case o.Has("text"):
		op = readTextOp(o, ink)
	case o.Has("icon"):
		op = r.readIconOp(o, ink)
	case o.Has("image"):
		op = r.readImageOp(o)
	case o.Has("progress"):
		op = r.readProgressOp(o, ink)
	case o.Has("chart"):
		op = r.readChartOp(o, ink)
	default:
		return nil, unknownOpError(o)
	}
	return op, o.Done()
}

// unknownOpError returns the error for an operation that has none of [opKinds].
func unknownOpError(o *lenient.Object) error {
	// Ask for each kind, so that the error for an unknown key lists them.
	for _, kind := range opKinds {
		lenient.Field(o, kind, new(bool), lenient.Bool)
	}
	if err := o.Done(); err != nil {
		return err
	}
	return fmt.Errorf("an operation needs one of the keys %s", strings.Join(opKinds, ", "))
}

func readRectOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	r := picture.Rect{Ink: ink}
	lenient.Field(o, "rect", &r.Box, readBox)
	lenient.Field(o, "fill", &r.Fill, lenient.Bool)
	return r
}

func readCircleOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	var c picture.Circle
	lenient.Field(o, "circle", &c, readCircle)
	lenient.Field(o, "fill", &c.Fill, lenient.Bool)
	c.Ink = ink
	return c
}

func readTextOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	s := picture.TextStamp{Ink: ink}
	lenient.Field(o, "text", &s.Text, readText)
	lenient.Field(o, "x", &s.X, readCoordinate)
	lenient.Field(o, "y", &s.Y, readCoordinate)
	lenient.Field(o, "font", &s.Font, readFont)
	return s
}

// warnOfTextOps gives one warning for all the texts among ops that cannot be read.
func (p *parser) warnOfTextOps(ops []picture.Op) {
	var missing []string
	hasText := false
	for _, op := range ops {
		if s, ok := op.(picture.TextStamp); ok {
			hasText = true
			missing = append(missing, s.Missing(p.format)...)
		}
	}
	if hasText {
		p.warnOfUnreadableText(missing)
	}
}

func (r *opReader) readIconOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	s := picture.IconStamp{Ink: ink}
	lenient.Field(o, "icon", &s.Icon, r.readIcon)
	lenient.Field(o, "icon_color", &s.Ink, readPixel)
	lenient.Field(o, "x", &s.X, readCoordinate)
	lenient.Field(o, "y", &s.Y, readCoordinate)
	lenient.Field(o, "size", &s.Size, lenient.Int(minIconSize, maxIconSize))
	return s
}

func (r *opReader) readImageOp(o *lenient.Object) picture.Op {
	s := &picture.Stamp{}
	var img *picture.Image
	lenient.Field(o, "image", &img, r.readCountedImage)
	lenient.Field(o, "x", &s.X, readCoordinate)
	lenient.Field(o, "y", &s.Y, readCoordinate)
	r.images[s] = img
	return s
}

// readCountedImage is [readImage], but also limits the pixels of all the drawing's images together.
func (r *opReader) readCountedImage(v any) (*picture.Image, error) {
	img, err := readImage(v)
	if err != nil {
		return nil, err
	}
	r.pixels += img.Pixels
	if r.pixels > picture.MaxPixels {
		return nil, fmt.Errorf("the images of one drawing may have %d million pixels in all", picture.MaxPixels/1_000_000)
	}
	return img, nil
}

func (r *opReader) readProgressOp(o *lenient.Object, ink picture.Pixel) picture.Op {
	var percent *float64
	bar := picture.Progress{Ink: ink}
	lenient.Field(o, "progress", &percent, r.readProgress)
	lenient.Field(o, "region", &bar.Area, optional(readBox))
	if percent == nil {
		return picture.Rect{} // The bar is left out, and an empty rectangle draws nothing.
	}
	bar.Percent = *percent
	return bar
}
