package picture

import "math/bits"

// Rect is a rectangle. A pixel is one of size 1×1.
type Rect struct {
	Box
	Fill bool
	Ink  Pixel
}

func (r Rect) draw(c *Canvas) {
	hasInside := r.W > 2 && r.H > 2
	if r.Fill || !hasInside {
		c.fillBox(r.Box, r.Ink)
		return
	}
	c.fillBox(Box{r.X, r.Y, r.W, 1}, r.Ink)
	c.fillBox(Box{r.X, r.Y + r.H - 1, r.W, 1}, r.Ink)
	c.fillBox(Box{r.X, r.Y, 1, r.H}, r.Ink)
	c.fillBox(Box{r.X + r.W - 1, r.Y, 1, r.H}, r.Ink)
}

// Line is a straight line that includes both its ends.
type Line struct {
	X0, Y0, X1, Y1 int64
	Ink            Pixel
}

func (l Line) draw(c *Canvas) {
	plot := func(x, y int64) { c.fillBox(Box{x, y, 1, 1}, l.Ink) }
	if abs(l.X1-l.X0) >= abs(l.Y1-l.Y0) {
		traceLine(l.X0, l.Y0, l.X1, l.Y1, c.Width, plot)
	} else {
		traceLine(l.Y0, l.X0, l.Y1, l.X1, c.Height, func(y, x int64) { plot(x, y) })
	}
}

// traceLine plots a line that is at least as long on the axis u as on v. It
// visits only the values of u from 0 to below uLimit, and computes each v
// directly, so a line that starts far off the canvas costs nothing extra.
func traceLine(u0, v0, u1, v1 int64, uLimit int, plot func(u, v int64)) {
	if u1 < u0 {
		u0, u1 = u1, u0
		v0, v1 = v1, v0
	}
	run := uint64(max(u1-u0, 1))
	rise := uint64(abs(v1 - v0))
	for u := max(u0, 0); u <= min(u1, int64(uLimit)-1); u++ {
		offset := int64(mulDivRounded(uint64(u-u0), rise, run))
		if v1 < v0 {
			offset = -offset
		}
		plot(u, v0+offset)
	}
}

// mulDivRounded returns a×b/divisor, rounded to the nearest. The product may exceed 64 bits.
func mulDivRounded(a, b, divisor uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	quotient, remainder := bits.Div64(hi, lo, divisor)
	if 2*remainder >= divisor {
		quotient++
	}
	return quotient
}

func abs(n int64) int64 { return max(n, -n) }

// Circle is a circle around a pixel, 2R+1 across.
type Circle struct {
	X, Y, R int64
	Fill    bool
	Ink     Pixel
}

func (o Circle) draw(c *Canvas) {
	ink := c.inkTone(o.Ink)
	r := Box{o.X - o.R, o.Y - o.R, 2*o.R + 1, 2*o.R + 1}.Clip(c.Format)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			dx, dy := uint64(abs(int64(x)-o.X)), uint64(abs(int64(y)-o.Y))
			if o.contains(dx, dy) && (o.Fill || o.isAtEdge(dx, dy)) {
				c.Pix[y*c.Width+x] = ink
			}
		}
	}
}

// isAtEdge reports whether a pixel of the disc has a neighbour outside it.
func (o Circle) isAtEdge(dx, dy uint64) bool {
	return !o.contains(dx+1, dy) || !o.contains(dx, dy+1)
}

// contains reports whether the pixel at that offset from the centre is in the
// disc. The test is dx² + dy² < R(R+1), which is nearly that for the radius
// R+½. It needs 128 bits, since R may be up to MaxCoordinate.
func (o Circle) contains(dx, dy uint64) bool {
	if dx == 0 && dy == 0 {
		return true // Even if R is 0.
	}
	xHi, xLo := bits.Mul64(dx, dx)
	yHi, yLo := bits.Mul64(dy, dy)
	sumLo, carry := bits.Add64(xLo, yLo, 0)
	sumHi := xHi + yHi + carry
	limitHi, limitLo := bits.Mul64(uint64(o.R), uint64(o.R)+1)
	return sumHi < limitHi || sumHi == limitHi && sumLo < limitLo
}
