package picture

import "image"

// shrinkToFit returns size if it fits into box, and otherwise the largest size
// in box that has the same aspect ratio.
func shrinkToFit(size, box image.Point) image.Point {
	if fits(size, box) {
		return size
	}
	widthIsTheLimit := size.X*box.Y > size.Y*box.X
	if widthIsTheLimit {
		height := (size.Y*box.X + size.X/2) / size.X
		return image.Pt(box.X, max(height, 1))
	}
	width := (size.X*box.Y + size.Y/2) / size.Y
	return image.Pt(max(width, 1), box.Y)
}

// scaleToFit is like shrinkToFit, but also enlarges. It enlarges only by a
// whole number, so that all the pixels of a picture stay the same size.
func scaleToFit(size, box image.Point) image.Point {
	size = shrinkToFit(size, box)
	return size.Mul(min(box.X/size.X, box.Y/size.Y))
}

func fits(size, box image.Point) bool { return size.X <= box.X && size.Y <= box.Y }

// letterbox paints src as large as it fits, centred on a dark background.
func (c *Canvas) letterbox(src *Canvas) {
	if src.size() == c.size() {
		copy(c.Pix, src.Pix)
		return
	}
	clear(c.Pix)
	size := scaleToFit(src.size(), c.size())
	corner := c.size().Sub(size).Div(2)
	c.stretch(src, image.Rectangle{Max: size}.Add(corner))
}

// stretch paints src into r. It shrinks by averaging, and enlarges by repeating pixels.
func (c *Canvas) stretch(src *Canvas, r image.Rectangle) {
	if !fits(src.size(), r.Size()) {
		src = src.averaged(shrinkToFit(src.size(), r.Size()))
	}
	visible := r.Intersect(c.bounds())
	for y := visible.Min.Y; y < visible.Max.Y; y++ {
		srcRow := src.Pix[nearestSource(y-r.Min.Y, r.Dy(), src.Height)*src.Width:]
		for x := visible.Min.X; x < visible.Max.X; x++ {
			c.Pix[y*c.Width+x] = srcRow[nearestSource(x-r.Min.X, r.Dx(), src.Width)]
		}
	}
}

// nearestSource returns which of srcLength pixels lies under the centre of
// pixel i, when they are stretched to dstLength.
func nearestSource(i, dstLength, srcLength int) int {
	return (2*i + 1) * srcLength / (2 * dstLength)
}

// averaged returns a copy of the canvas that is shrunk to size.
func (c *Canvas) averaged(size image.Point) *Canvas {
	a := newAverager(c.size(), size)
	for i, p := range c.Pix {
		a.add(i%c.Width, i/c.Width, int64(p.R), int64(p.G), int64(p.B), int64(p.Ink))
	}
	return a.canvas(c.Color)
}
