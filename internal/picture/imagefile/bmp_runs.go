package imagefile

import "image/color"

// Run-length coded pixels are pairs of a count and a palette index. A count of 0
// is an escape, and the second byte is then one of these, or a number of indices
// that follow uncompressed.
const (
	bmpEndOfLine  = 0
	bmpEndOfImage = 1
	bmpJump       = 2 // two bytes follow: how far right, and how many lines on
)

// bmpCursor is the place of the next pixel of a run-length coded image.
type bmpCursor struct {
	image *bmpImage
	paint func(Row)
	// pix is the line being filled. The pixels that are skipped stay transparent.
	pix     []color.RGBA64
	x, line int
}

// take moves right by count pixels, and returns those of them that are on the line.
func (c *bmpCursor) take(count byte) []color.RGBA64 {
	from := c.x
	c.x = min(c.x+int(count), len(c.pix))
	return c.pix[from:c.x]
}

// moveLines paints the present line and moves on, unless lines is 0.
func (c *bmpCursor) moveLines(lines int) {
	if lines == 0 {
		return
	}
	c.paint(c.image.row(c.line, c.pix))
	clear(c.pix)
	c.line += lines
}

func (b *bmpImage) decodeRuns(paint func(Row)) error {
	cursor := &bmpCursor{image: b, paint: paint, pix: make([]color.RGBA64, b.size.X)}
	data := b.pixels
	for cursor.line < b.size.Y {
		if len(data) < 2 {
			// A file that has all its pixels may lack the end mark.
			if cursor.line < b.size.Y-1 || cursor.x < b.size.X {
				return errCutShort
			}
			data = []byte{0, bmpEndOfImage}
		}
		count, value := data[0], data[1]
		data = data[2:]
		switch {
		case count > 0:
			b.fillRun(cursor.take(count), value)
		case value == bmpEndOfLine:
			cursor.moveLines(1)
			cursor.x = 0
		case value == bmpEndOfImage:
			cursor.moveLines(b.size.Y)
		case value == bmpJump && len(data) >= 2:
			cursor.take(data[0])
			cursor.moveLines(int(data[1]))
			data = data[2:]
		default:
			size := 2 * divideUp(int(value)*b.depth, 16) // padded to two bytes
			if len(data) < size {
				return errCutShort
			}
			b.colors.lookUp(cursor.take(value), data, b.depth)
			data = data[size:]
		}
	}
	return nil
}

// fillRun fills run with one colour. At four bits a pixel, value holds two
// indices, which alternate.
func (b *bmpImage) fillRun(run []color.RGBA64, value byte) {
	indices := [2]byte{value, value}
	if b.depth == 4 {
		indices = [2]byte{value >> 4, value & 0x0F}
	}
	for i := range run {
		run[i] = b.colors[indices[i%2]]
	}
}
