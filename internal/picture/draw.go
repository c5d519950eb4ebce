package picture

import (
	"image"
	"math/bits"
	"slices"

	"ledagent/internal/picture/font"
)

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
	return image.Rectangle{Min: near(b.X, b.Y), Max: near(b.X+b.W, b.Y+b.H)}.Intersect(f.bounds())
}

// near brings a point within the range of a 32-bit int. What it moves stays
// further off the canvas than any text or image is long.
func near(x, y int64) image.Point {
	const far = 1 << 24
	return image.Pt(int(min(max(x, -far), far)), int(min(max(y, -far), far)))
}

func (c *Canvas) fillBox(b Box, ink Pixel) { c.fill(b.Clip(c.Format), c.ink(ink)) }

// Rect is a rectangle. A pixel is one of size 1×1.
type Rect struct {
	Box
	Fill bool
	Ink  Pixel
}

func (r Rect) draw(c *Canvas) {
	if r.Fill || r.W <= 2 || r.H <= 2 {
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
	if abs(l.X1-l.X0) >= abs(l.Y1-l.Y0) {
		trace(l.X0, l.Y0, l.X1, l.Y1, c.Width, func(x, y int64) { c.fillBox(Box{x, y, 1, 1}, l.Ink) })
	} else {
		trace(l.Y0, l.X0, l.Y1, l.X1, c.Height, func(y, x int64) { c.fillBox(Box{x, y, 1, 1}, l.Ink) })
	}
}

// trace plots the points of a line whose longer axis is u, for u from 0 to below limit.
func trace(u0, v0, u1, v1 int64, limit int, plot func(u, v int64)) {
	if u1 < u0 {
		u0, v0, u1, v1 = u1, v1, u0, v0
	}
	run := uint64(max(u1-u0, 1))
	for u := max(u0, 0); u <= min(u1, int64(limit)-1); u++ {
		hi, lo := bits.Mul64(uint64(u-u0), uint64(abs(v1-v0)))
		rise, rest := bits.Div64(hi, lo, run)
		if 2*rest >= run {
			rise++
		}
		if v1 < v0 {
			plot(u, v0-int64(rise))
		} else {
			plot(u, v0+int64(rise))
		}
	}
}

func abs(n int64) int64 { return max(n, -n) }

// Circle is a circle around a pixel, 2R+1 across.
type Circle struct {
	X, Y, R int64
	Fill    bool
	Ink     Pixel
}

func (o Circle) draw(c *Canvas) {
	ink := c.ink(o.Ink)
	r := Box{o.X - o.R, o.Y - o.R, 2*o.R + 1, 2*o.R + 1}.Clip(c.Format)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			dx, dy := uint64(abs(int64(x)-o.X)), uint64(abs(int64(y)-o.Y))
			if o.covers(dx, dy) && (o.Fill || !o.covers(dx+1, dy) || !o.covers(dx, dy+1)) {
				c.Pix[y*c.Width+x] = ink
			}
		}
	}
}

// covers reports whether dx² + dy² < R(R+1), worked out in 128 bits, or is the centre.
func (o Circle) covers(dx, dy uint64) bool {
	xHi, xLo := bits.Mul64(dx, dx)
	yHi, yLo := bits.Mul64(dy, dy)
	lo, carry := bits.Add64(xLo, yLo, 0)
	hi := xHi + yHi + carry
	rHi, rLo := bits.Mul64(uint64(o.R), uint64(o.R)+1)
	return hi < rHi || hi == rHi && lo < rLo || dx|dy == 0
}

// Label is a text that does not scroll. Y is the top of its capitals, or of
// an accent above them.
type Label struct {
	Text string
	X, Y int64
	// Font is nil for the largest of the panel's fonts in which the text stays on it.
	Font *font.Face
	Ink  Pixel
}

func (l Label) draw(c *Canvas) {
	run, at := l.layout(c.Format)
	c.brush(c.bounds(), 1, l.Ink).writeRun(run, at)
}

// Missing returns the characters that show as boxes on a panel.
func (l Label) Missing(f Format) []string {
	run, _ := l.layout(f)
	return run.Missing
}

// layout returns the run to write, and the corner to write it at.
func (l Label) layout(f Format) (best *font.Run, corner image.Point) {
	at := near(l.X, l.Y)
	faces := slices.DeleteFunc(slices.Clone(font.Faces()), func(face *font.Face) bool { return !face.Suits(f.Height) })
	p := newPhrase(font.NewText(l.Text).Start(f.Width-at.X), Style{Font: l.Font}, faces)
	for run := range p.choices(f.Height) {
		top, bottom := run.Rows()
		top = min(top, run.Face.CapTop)
		if best == nil || at.X+len(run.Line) <= f.Width && at.Y+bottom-top <= f.Height {
			best, corner = run, at.Sub(image.Pt(0, top))
		}
	}
	return best, corner
}

// IconStamp is an icon, or the first frame of one that moves.
type IconStamp struct {
	// Icon is nil to draw nothing.
	Icon *Icon
	X, Y int64
	// Size is the most rows and columns that it takes. Zero is as many as the
	// panel has from X and Y on, but no fewer than make it legible.
	Size int
	Ink  Pixel
}

func (s IconStamp) draw(c *Canvas) {
	if s.Icon == nil {
		return
	}
	at := near(s.X, s.Y)
	room := image.Pt(s.Size, s.Size)
	if s.Size == 0 {
		least := s.Icon.least
		room = image.Pt(min(max(c.Width-at.X, least), c.Width), min(max(c.Height-at.Y, least), c.Height))
	}
	art := s.Icon.largest(room)
	c.overlay(art.frames[0], image.Rectangle{Max: art.size}.Add(at), s.Ink)
}

// Stamp is an image at its own size.
type Stamp struct {
	X, Y  int64
	Image *Canvas
}

func (s Stamp) draw(c *Canvas) { c.stretch(s.Image, s.Image.bounds().Add(near(s.X, s.Y))) }
