package picture

import "image"

// MaxCoordinate bounds the coordinates and sizes of an [Op], either side of zero.
const MaxCoordinate = 1e15

// Op is one step of a drawing. It is clipped to the canvas, and costs no more
// for reaching far outside it.
type Op interface{ draw(c *Canvas) }

// Draw carries out ops in order, over what the canvas holds.
func (c *Canvas) Draw(ops []Op) {
	for _, op := range ops {
		op.draw(c)
	}
}

// Box is a rectangle by its top left corner and its size.
type Box struct{ X, Y, W, H int64 }

// Clip returns the part of the box that is on a panel.
func (b Box) Clip(f Format) image.Rectangle {
	r := image.Rectangle{Min: clampedPoint(b.X, b.Y), Max: clampedPoint(b.X+b.W, b.Y+b.H)}
	return r.Intersect(f.bounds())
}

// clampedPoint converts coordinates to a point that is safe to compute with
// where int has 32 bits. Clamping changes no pixel, since the limit is further
// off the canvas than any text or image is long.
func clampedPoint(x, y int64) image.Point {
	const limit = 1 << 24
	clamp := func(n int64) int { return int(min(max(n, -limit), limit)) }
	return image.Pt(clamp(x), clamp(y))
}

func (c *Canvas) fillBox(b Box, ink Pixel) { c.fill(b.Clip(c.Format), c.inkTone(ink)) }
