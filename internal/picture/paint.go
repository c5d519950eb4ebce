package picture

import (
	"image"
	"math/bits"

	"ledagent/internal/picture/font"
)

// fill paints the part of r that is on the canvas.
func (c *Canvas) fill(r image.Rectangle, p Pixel) {
	r = r.Intersect(c.bounds())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			c.Pix[y*c.Width+x] = p
		}
	}
}

// fillAlong treats the canvas as a bar along its longer side, and paints the
// positions from start up to but not including end.
func (c *Canvas) fillAlong(start, end int, p Pixel) {
	if c.Width >= c.Height {
		c.fill(image.Rect(start, 0, end, c.Height), p)
	} else {
		c.fill(image.Rect(0, start, c.Width, end), p)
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

// overlay paints a frame of an icon into r, with ink in place of the light's
// colour. The dark pixels of src are transparent.
func (c *Canvas) overlay(src *Canvas, r image.Rectangle, ink Pixel, tone iconTone) {
	if r.Dx() < src.Width || r.Dy() < src.Height {
		// An image is decoded to fit its place, so it is too large only if the
		// panel has been rotated since.
		c.stretch(src, r)
		return
	}
	ink = c.inkTone(ink)
	visible := r.Intersect(c.bounds())
	for y := visible.Min.Y; y < visible.Max.Y; y++ {
		srcY := (y - r.Min.Y) * src.Height / r.Dy()
		srcRow := src.Pix[srcY*src.Width:]
		for x := visible.Min.X; x < visible.Max.X; x++ {
			p := srcRow[(x-r.Min.X)*src.Width/r.Dx()]
			if p == (Pixel{}) {
				continue
			}
			if src.Color && !c.Color {
				p = tone.grey(p)
			}
			c.Pix[y*c.Width+x] = p.tinted(ink)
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
	return brush{dst: c, clip: clip.Intersect(c.bounds()), scale: scale, ink: c.inkTone(ink)}
}

// write paints a line with its top left corner at a point.
func (b brush) write(line font.Line, at image.Point) {
	right := min(at.X+len(line)*b.scale, b.clip.Max.X)
	for x := max(at.X, b.clip.Min.X); x < right; x++ {
		// Visit only the lit dots, from the top, since most of a column is dark.
		for dots := line[(x-at.X)/b.scale]; dots != 0; dots &= dots - 1 {
			top := at.Y + bits.TrailingZeros16(dots)*b.scale
			bottom := min(top+b.scale, b.clip.Max.Y)
			for y := max(top, b.clip.Min.Y); y < bottom; y++ {
				b.dst.Pix[y*b.dst.Width+x] = b.ink
			}
		}
	}
}

// writeRun is like write, and also paints the icons that stand for emoji.
func (b brush) writeRun(run *font.Run, at image.Point) {
	b.write(run.Line, at)
	for _, mask := range run.Icons {
		enlarged := image.Rectangle{Min: mask.Rect.Min.Mul(b.scale), Max: mask.Rect.Max.Mul(b.scale)}
		visible := enlarged.Add(at).Intersect(b.clip)
		for y := visible.Min.Y; y < visible.Max.Y; y++ {
			for x := visible.Min.X; x < visible.Max.X; x++ {
				level := mask.AlphaAt((x-at.X)/b.scale, (y-at.Y)/b.scale).A
				if level > 0 {
					b.dst.Pix[y*b.dst.Width+x] = Level(level).tinted(b.ink)
				}
			}
		}
	}
}
