package picture

import (
	"image"
	"image/color"
	"slices"

	"ledagent/internal/picture/imagefile"
)

// compositor merges the frames of an image file into whole pictures, and
// shrinks them. A frame may cover only a part of the image's screen, and lie
// over what earlier frames have left. The compositor passes on to the averager
// only what changes, so a frame costs its own size and not the screen's.
type compositor struct {
	file  *imagefile.File
	color bool
	// screen is what the frames so far have left, at full size, over a dark
	// background. It is nil for a still, which needs no such memory.
	screen []rgb8
	shrunk *averager
	// deltas is reused for each row.
	deltas []colorDelta
}

type rgb8 [3]uint8

func newCompositor(file *imagefile.File, r rendition) *compositor {
	c := &compositor{
		file:   file,
		color:  r.Color,
		shrunk: newAverager(file.Size, file.Orientation.Size(r.size())),
		deltas: make([]colorDelta, file.Size.X),
	}
	if r.frames > 1 {
		c.screen = make([]rgb8, file.Size.X*file.Size.Y)
	}
	return c
}

// addFrame decodes the next frame, and returns the picture with that frame on
// it. It then disposes of the frame as the file asks, ready for the next one.
func (c *compositor) addFrame(frame *imagefile.Frame) (*Canvas, error) {
	var sumsBefore [][4]int64
	if frame.Disposal == imagefile.Restore {
		// blendRow keeps such a frame off the screen, so only the sums have to be put back.
		sumsBefore = slices.Clone(c.shrunk.sums)
	}
	err := frame.Decode(func(row imagefile.Row) { c.paintRow(row, frame) })
	if err != nil {
		return nil, err
	}
	canvas := c.uprightCanvas()

	switch {
	case frame.Disposal == imagefile.Restore:
		copy(c.shrunk.sums, sumsBefore)
	case frame.Disposal == imagefile.Clear && c.screen != nil:
		c.erase(frame.Bounds)
	}
	return canvas, nil
}

// erase makes a part of the screen transparent.
func (c *compositor) erase(r image.Rectangle) {
	r = r.Intersect(image.Rectangle{Max: c.file.Size})
	transparent := make([]color.RGBA64, r.Dx())
	eraser := &imagefile.Frame{Replaces: true}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		c.paintRow(imagefile.Row{X: r.Min.X, Y: y, Step: 1, Pix: transparent}, eraser)
	}
}

// paintRow adds one decoded row of a frame. What overhangs the screen is cut off.
func (c *compositor) paintRow(row imagefile.Row, frame *imagefile.Frame) {
	size := c.file.Size
	if row.X >= size.X || row.Y >= size.Y {
		return
	}
	onScreen := (size.X - row.X + row.Step - 1) / row.Step
	deltas := c.deltas[:min(len(row.Pix), onScreen)]
	if c.screen == nil {
		// The colours are premultiplied by alpha, so transparent pixels come out dark.
		for i, p := range row.Pix[:len(deltas)] {
			deltas[i] = colorDelta{r: int32(p.R), g: int32(p.G), b: int32(p.B)}
		}
	} else {
		blendRow(deltas, c.screen[row.Y*size.X+row.X:], row, frame)
	}
	c.shrunk.addRow(row.X, row.Y, row.Step, deltas)
}

// blendRow lays a row over the screen's pixels under it, and writes to deltas
// how each of them changes. It stores the result in under, unless the frame is
// to be undone afterwards.
func blendRow(deltas []colorDelta, under []rgb8, row imagefile.Row, frame *imagefile.Frame) {
	staysOnScreen := frame.Disposal != imagefile.Restore
	blends := !frame.Replaces
	for i, p := range row.Pix[:len(deltas)] {
		old := &under[i*row.Step]
		r, g, b := int32(p.R>>8), int32(p.G>>8), int32(p.B>>8)
		transparency := 255 - int32(p.A>>8)
		if blends && transparency > 0 {
			r += (int32(old[0])*transparency + 127) / 255
			g += (int32(old[1])*transparency + 127) / 255
			b += (int32(old[2])*transparency + 127) / 255
		}
		deltas[i] = colorDelta{
			r: (r - int32(old[0])) * levelsPerByte,
			g: (g - int32(old[1])) * levelsPerByte,
			b: (b - int32(old[2])) * levelsPerByte,
		}
		if staysOnScreen {
			old[0] = uint8(r)
			old[1] = uint8(g)
			old[2] = uint8(b)
		}
	}
}

// uprightCanvas returns the shrunk picture, turned by the file's EXIF
// orientation. A grey file becomes levels of the light's colour.
func (c *compositor) uprightCanvas() *Canvas {
	stored := c.shrunk.canvas(c.color)
	orientation := c.file.Orientation
	size := orientation.Size(stored.size())
	upright := NewCanvas(Format{Width: size.X, Height: size.Y, Color: c.color})
	for i, p := range stored.Pix {
		if c.file.Grey {
			p = Pixel{Ink: p.R}
		}
		at := orientation.Place(image.Pt(i%stored.Width, i/stored.Width), stored.size())
		upright.Pix[at.Y*size.X+at.X] = p
	}
	return upright
}
