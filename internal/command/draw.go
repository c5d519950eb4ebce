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
	Clear bool
	Ops   []picture.Op
	TTL   time.Duration
}

func (d *Draw) traits() Traits {
	return Traits{Follows: !d.Clear, Sets: Content, Replaces: when(d.Clear, Content), Yields: Content}
}

const (
	maxOps   = 1000
	maxValue = 1e300 // Of a chart: any difference between two is still finite.

	minIconSize, maxIconSize = 4, 96
)

var opKinds = []string{"pixel", "line", "rect", "circle", "text", "icon", "image", "progress", "chart"}

// drawing reads ops, and collects the images that they need decoded.
type drawing struct {
	*parser
	images map[*picture.Stamp]*picture.Image
	pixels int
}

func (p *parser) draw(o *lenient.Object) (*Draw, error) {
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

// readOps leaves their images to [Command.Load].
func (p *parser) readOps(v any) ([]picture.Op, error) {
	d := drawing{parser: p, images: map[*picture.Stamp]*picture.Image{}}
	ops, err := d.readAll(v)
	if err != nil {
		return nil, err
	}
	p.warnOfLabels(ops)
	p.cmd.Cost = d.pixels
	p.cmd.load = func() (err error) {
		for i, op := range ops {
			if stamp, ok := op.(*picture.Stamp); ok {
				if stamp.Image, err = d.images[stamp].Still(p.format); err != nil {
					return fmt.Errorf("ops: item %d: image: %w", i+1, err)
				}
			}
		}
		return nil
	}
	return ops, nil
}

func (d *drawing) readAll(v any) ([]picture.Op, error) {
	if items, _ := v.([]any); len(items) > maxOps {
		return nil, fmt.Errorf("%d operations are too many: the limit is %d", len(items), maxOps)
	}
	return lenient.List(d.readOp)(v)
}

func (d *drawing) readOp(v any) (picture.Op, error) {
	o := lenient.NewObject(v)
	ink := lightInk
	lenient.Field(o, "color", &ink, readPixel)
	var op picture.Op
	switch {
	case o.Has("pixel"):
		n := coordinates(o, "pixel", "x", "y")
		op = picture.Rect{Box: picture.Box{X: n[0], Y: n[1], W: 1, H: 1}, Ink: ink}
	case o.Has("line"):
		n := coordinates(o, "line", "x0", "y0", "x1", "y1")
		op = picture.Line{X0: n[0], Y0: n[1], X1: n[2], Y1: n[3], Ink: ink}
	case o.Has("rect"):
		op = rect(o, ink)
	case o.Has("circle"):
		op = circle(o, ink)
	case o.Has("text"):
		op = label(o, ink)
	case o.Has("icon"):
		op = d.iconStamp(o, ink)
	case o.Has("image"):
		op = d.stamp(o)
	case o.Has("progress"):
		op = progress(o, ink)
	case o.Has("chart"):
		op = chart(o, ink)
	default:
		for _, kind := range opKinds { // So that the error lists them.
			lenient.Field(o, kind, new(bool), lenient.Bool)
		}
		if err := o.Done(); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("an operation needs one of the keys %s", strings.Join(opKinds, ", "))
	}
	return op, o.Done()
}

func rect(o *lenient.Object, ink picture.Pixel) picture.Op {
	r := picture.Rect{Ink: ink}
	lenient.Field(o, "rect", &r.Box, readBox)
	lenient.Field(o, "fill", &r.Fill, lenient.Bool)
	return r
}

func circle(o *lenient.Object, ink picture.Pixel) picture.Op {
	var c picture.Circle
	lenient.Field(o, "circle", &c, readCircle)
	lenient.Field(o, "fill", &c.Fill, lenient.Bool)
	c.Ink = ink
	return c
}

func label(o *lenient.Object, ink picture.Pixel) picture.Op {
	l := picture.Label{Ink: ink}
	lenient.Field(o, "text", &l.Text, readText)
	lenient.Field(o, "x", &l.X, readCoordinate)
	lenient.Field(o, "y", &l.Y, readCoordinate)
	lenient.Field(o, "font", &l.Font, readFont)
	return l
}

func (p *parser) warnOfLabels(ops []picture.Op) {
	var missing []string
	hasText := false
	for _, op := range ops {
		if l, ok := op.(picture.Label); ok {
			hasText, missing = true, append(missing, l.Missing(p.format)...)
		}
	}
	if hasText {
		p.warnOfText(missing)
	}
}

func (d *drawing) iconStamp(o *lenient.Object, ink picture.Pixel) picture.Op {
	s := picture.IconStamp{Ink: ink}
	lenient.Field(o, "icon", &s.Icon, d.readIcon)
	lenient.Field(o, "icon_color", &s.Ink, readPixel)
	lenient.Field(o, "x", &s.X, readCoordinate)
	lenient.Field(o, "y", &s.Y, readCoordinate)
	lenient.Field(o, "size", &s.Size, lenient.Int(minIconSize, maxIconSize))
	return s
}

func (d *drawing) stamp(o *lenient.Object) picture.Op {
	s := &picture.Stamp{}
	var img *picture.Image
	lenient.Field(o, "image", &img, d.readImage)
	lenient.Field(o, "x", &s.X, readCoordinate)
	lenient.Field(o, "y", &s.Y, readCoordinate)
	d.images[s] = img
	return s
}

func (d *drawing) readImage(v any) (*picture.Image, error) {
	img, err := readImage(v)
	if err != nil {
		return nil, err
	}
	if d.pixels += img.Pixels; d.pixels > picture.MaxPixels {
		return nil, fmt.Errorf("the images of one drawing may have %d million pixels in all", picture.MaxPixels/1_000_000)
	}
	return img, nil
}

func progress(o *lenient.Object, ink picture.Pixel) picture.Op {
	p := picture.Progress{Ink: ink}
	lenient.Field(o, "progress", &p.Percent, readPercent)
	lenient.Field(o, "region", &p.Area, optional(readBox))
	return p
}

func chart(o *lenient.Object, ink picture.Pixel) picture.Op {
	c := picture.Chart{Ink: ink}
	value := lenient.Number(-maxValue, maxValue)
	lenient.Field(o, "chart", &c.Values, lenient.List(value))
	lenient.Field(o, "min", &c.Min, optional(value))
	lenient.Field(o, "max", &c.Max, optional(value))
	lenient.Field(o, "region", &c.Area, optional(readBox))
	return c
}
