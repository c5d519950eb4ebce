package picture

import (
	"image"

	"ledagent/internal/picture/font"
)

func (f Format) size() image.Point { return image.Pt(f.Width, f.Height) }

func (f Format) bounds() image.Rectangle { return image.Rectangle{Max: f.size()} }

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

// write paints a line of text, enlarged by scale, with its top left corner at a point.
func (c *Canvas) write(line font.Line, at image.Point, scale int, ink Pixel) {
	ink = c.ink(ink)
	for x := max(at.X, 0); x < min(at.X+len(line)*scale, c.Width); x++ {
		column := line[(x-at.X)/scale]
		for y := max(at.Y, 0); y < c.Height; y++ {
			if column>>((y-at.Y)/scale)&1 != 0 {
				c.Pix[y*c.Width+x] = ink
			}
		}
	}
}
