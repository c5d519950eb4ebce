package picture

import (
	"image"
	"time"
)

// Render copies the canvas, scaled to fit if dst has another size.
func (c *Canvas) Render(dst *Canvas, _, _ time.Time) time.Time {
	dst.letterbox(c)
	return time.Time{}
}

// letterbox paints src as large as it fits, centred on a dark ground.
func (c *Canvas) letterbox(src *Canvas) {
	if src.size() == c.size() {
		copy(c.Pix, src.Pix)
		return
	}
	clear(c.Pix)
	size := fit(src.size(), c.size())
	c.stretch(src, image.Rectangle{Max: size}.Add(c.size().Sub(size).Div(2)))
}

// fit returns the largest size within box that has the aspect ratio of size.
func fit(size, box image.Point) image.Point {
	if size.X*box.Y > size.Y*box.X {
		return image.Pt(box.X, max((size.Y*box.X+size.X/2)/size.X, 1))
	}
	return image.Pt(max((size.X*box.Y+size.Y/2)/size.Y, 1), box.Y)
}

// within is like fit, but never enlarges.
func within(size, box image.Point) image.Point {
	if size.X <= box.X && size.Y <= box.Y {
		return size
	}
	return fit(size, box)
}

// stretch paints src into r, shrinking by averaging and growing by repeating pixels.
func (c *Canvas) stretch(src *Canvas, r image.Rectangle) {
	if r.Dx() < src.Width || r.Dy() < src.Height {
		a := newAverager(src.size(), within(src.size(), r.Size()))
		for i, p := range src.Pix {
			a.replace(i%src.Width, i/src.Width, Pixel{}, p)
		}
		src = a.canvas(src.Color)
	}
	visible := r.Intersect(c.bounds())
	for y := visible.Min.Y; y < visible.Max.Y; y++ {
		row := src.Pix[(2*(y-r.Min.Y)+1)*src.Height/(2*r.Dy())*src.Width:]
		for x := visible.Min.X; x < visible.Max.X; x++ {
			c.Pix[y*c.Width+x] = row[(2*(x-r.Min.X)+1)*src.Width/(2*r.Dx())]
		}
	}
}

// averager shrinks a picture, weighing each source pixel by the area that it
// shares with a cell of the result. It keeps running sums, so a small change to
// a large picture costs little.
type averager struct {
	size          image.Point
	columns, rows []overlap
	sums          [][4]int64
}

// overlap is how a source column or row is shared by a cell and the next one.
type overlap struct {
	cell    int
	weights [2]int64
}

// newAverager starts with a dark source. The result may not be larger than it.
func newAverager(from, to image.Point) *averager {
	return &averager{
		size:    to,
		columns: overlaps(from.X, to.X),
		rows:    overlaps(from.Y, to.Y),
		sums:    make([][4]int64, to.X*to.Y),
	}
}

// overlaps measures in units that make a source pixel to long and a cell from long.
func overlaps(from, to int) []overlap {
	all := make([]overlap, from)
	for i := range all {
		cell := i * to / from
		first := min((cell+1)*from-i*to, to)
		all[i] = overlap{cell, [2]int64{int64(first), int64(to - first)}}
	}
	return all
}

// replace changes one source pixel from old to p.
func (a *averager) replace(x, y int, old, p Pixel) {
	r, g, b := int64(p.R)-int64(old.R), int64(p.G)-int64(old.G), int64(p.B)-int64(old.B)
	ink := int64(p.Ink) - int64(old.Ink)
	column, row := &a.columns[x], &a.rows[y]
	for dy := 0; dy < 2 && row.weights[dy] > 0; dy++ {
		for dx := 0; dx < 2 && column.weights[dx] > 0; dx++ {
			weight := row.weights[dy] * column.weights[dx]
			sum := &a.sums[(row.cell+dy)*a.size.X+column.cell+dx]
			sum[0] += r * weight
			sum[1] += g * weight
			sum[2] += b * weight
			sum[3] += ink * weight
		}
	}
}

// canvas returns the averages as they stand.
func (a *averager) canvas(color bool) *Canvas {
	c := NewCanvas(Format{Width: a.size.X, Height: a.size.Y, Color: color})
	area := int64(len(a.columns) * len(a.rows))
	mean := func(sum int64) uint16 { return uint16((sum + area/2) / area) }
	for i, sum := range a.sums {
		c.Pix[i] = c.Tone(Pixel{R: mean(sum[0]), G: mean(sum[1]), B: mean(sum[2]), Ink: mean(sum[3])})
	}
	return c
}
