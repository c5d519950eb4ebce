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

// letterbox paints src as large as it fits, centred on a dark ground. It grows
// only by a whole number, so that all its pixels stay the same size.
func (c *Canvas) letterbox(src *Canvas) {
	if src.size() == c.size() {
		copy(c.Pix, src.Pix)
		return
	}
	clear(c.Pix)
	size := within(src.size(), c.size())
	size = size.Mul(min(c.Width/size.X, c.Height/size.Y))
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
			a.add(i%src.Width, i/src.Width, int64(p.R), int64(p.G), int64(p.B), int64(p.Ink))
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
	// alike is how many in a row, from this one on, are shared in just this way.
	alike int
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
	for i := from - 1; i >= 0; i-- {
		start := int64(i) * int64(to)
		cell := start / int64(from)
		first := min((cell+1)*int64(from)-start, int64(to))
		o := overlap{cell: int(cell), weights: [2]int64{first, int64(to) - first}, alike: 1}
		if i+1 < from && all[i+1].cell == o.cell && all[i+1].weights == o.weights {
			o.alike += all[i+1].alike
		}
		all[i] = o
	}
	return all
}

// change is what is added to the colour of a source pixel.
type change struct{ r, g, b int32 }

// addRow changes the source pixels at x, x+step and so on. Those that are shared alike are weighed as one.
func (a *averager) addRow(x, y, step int, changes []change) {
	for len(changes) > 0 {
		n := min((a.columns[x].alike+step-1)/step, len(changes))
		var r, g, b int64
		for _, c := range changes[:n] {
			r, g, b = r+int64(c.r), g+int64(c.g), b+int64(c.b)
		}
		a.add(x, y, r, g, b, 0)
		x, changes = x+n*step, changes[n:]
	}
}

// add changes one source pixel.
func (a *averager) add(x, y int, r, g, b, ink int64) {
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
