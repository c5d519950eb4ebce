package picture

import (
	"image"

	"ledagent/internal/picture/font"
)

func (f Format) size() image.Point { return image.Pt(f.Width, f.Height) }

func (f Format) bounds() image.Rectangle { return image.Rectangle{Max: f.size()} }

// length is the longer side.
func (f Format) length() int { return max(f.Width, f.Height) }

// Legible reports whether the panel is large enough for the smallest font.
func (f Format) Legible() bool {
	smallest := font.Faces()[0]
	return f.Height >= smallest.Height && f.Width >= smallest.DigitWidth
}

// fill paints the part of r that is on the canvas.
func (c *Canvas) fill(r image.Rectangle, p Pixel) {
	r = r.Intersect(c.bounds())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c.Pix[y*c.Width+x] = p
		}
	}
}

// shade paints every pixel with what color returns for it.
func (c *Canvas) shade(color func(x, y int) Pixel) {
	for y := range c.Height {
		for x := range c.Width {
			c.Pix[y*c.Width+x] = color(x, y)
		}
	}
}

// brush paints lines of text in one colour, enlarged by scale, within clip.
type brush struct {
	dst   *Canvas
	clip  image.Rectangle
	scale int
	ink   Pixel
}

func (c *Canvas) brush(clip image.Rectangle, scale int, ink Pixel) brush {
	return brush{c, clip.Intersect(c.bounds()), scale, c.ink(ink)}
}

// write paints a line with its top left corner at a point.
func (b brush) write(line font.Line, at image.Point) {
	for x := max(at.X, b.clip.Min.X); x < min(at.X+len(line)*b.scale, b.clip.Max.X); x++ {
		column := line[(x-at.X)/b.scale]
		for y := max(at.Y, b.clip.Min.Y); y < b.clip.Max.Y; y++ {
			if column>>((y-at.Y)/b.scale)&1 != 0 {
				b.dst.Pix[y*b.dst.Width+x] = b.ink
			}
		}
	}
}

// writeRun is like write, and also paints the icons that stand for emoji.
func (b brush) writeRun(run *font.Run, at image.Point) {
	b.write(run.Line, at)
	for _, mask := range run.Icons {
		r := image.Rectangle{Min: mask.Rect.Min.Mul(b.scale), Max: mask.Rect.Max.Mul(b.scale)}.Add(at).Intersect(b.clip)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				if level := mask.AlphaAt((x-at.X)/b.scale, (y-at.Y)/b.scale).A; level > 0 {
					b.dst.Pix[y*b.dst.Width+x] = Level(level).tinted(b.ink)
				}
			}
		}
	}
}

// overlay paints what is lit in src into r, with ink in place of the light's colour.
func (c *Canvas) overlay(src *Canvas, r image.Rectangle, ink Pixel) {
	if r.Dx() < src.Width || r.Dy() < src.Height { // The panel has turned since it was decoded.
		c.stretch(src, r)
		return
	}
	ink = c.ink(ink)
	visible := r.Intersect(c.bounds())
	for y := visible.Min.Y; y < visible.Max.Y; y++ {
		row := src.Pix[(y-r.Min.Y)*src.Height/r.Dy()*src.Width:]
		for x := visible.Min.X; x < visible.Max.X; x++ {
			if p := row[(x-r.Min.X)*src.Width/r.Dx()]; p != (Pixel{}) {
				c.Pix[y*c.Width+x] = c.Tone(p.tinted(ink))
			}
		}
	}
}

// fillAlong paints the stretch from one place to another along the longer side.
func (c *Canvas) fillAlong(from, to int, p Pixel) {
	if c.Width >= c.Height {
		c.fill(image.Rect(from, 0, to, c.Height), p)
	} else {
		c.fill(image.Rect(0, from, c.Width, to), p)
	}
}
