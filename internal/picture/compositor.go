package picture

import (
	"image"
	"image/color"
	"slices"

	"ledagent/internal/picture/imagefile"
)

// screen is what an image's frames are drawn on. It passes each change on to a
// shrunk copy, so a frame costs its own size and not the screen's.
type screen struct {
	file  *imagefile.File
	color bool
	// pix is what the frames so far have left, over a dark ground. A still needs none.
	pix     []rgb8
	small   *averager
	changes []change // Room for one row.
}

type rgb8 [3]uint8

func newScreen(file *imagefile.File, r rendition) *screen {
	s := &screen{
		file: file, color: r.Color, changes: make([]change, file.Size.X),
		small: newAverager(file.Size, file.Orientation.Size(r.size())),
	}
	if r.frames > 1 {
		s.pix = make([]rgb8, file.Size.X*file.Size.Y)
	}
	return s
}

// show returns the picture with a frame on it, and then disposes of the frame.
func (s *screen) show(frame *imagefile.Frame) (*Canvas, error) {
	if frame.Disposal == imagefile.Restore {
		// Such a frame never reaches pix, so only the shrunk copy has to be kept.
		defer copy(s.small.sums, slices.Clone(s.small.sums))
	}
	if err := frame.Decode(func(row imagefile.Row) { s.paint(row, frame) }); err != nil {
		return nil, err
	}
	canvas := s.upright()
	if frame.Disposal == imagefile.Clear && s.pix != nil {
		r := frame.Bounds.Intersect(image.Rectangle{Max: s.file.Size})
		transparent := make([]color.RGBA64, r.Dx())
		for y := r.Min.Y; y < r.Max.Y; y++ {
			s.paint(imagefile.Row{X: r.Min.X, Y: y, Step: 1, Pix: transparent}, &imagefile.Frame{Replaces: true})
		}
	}
	return canvas, nil
}

func (s *screen) paint(row imagefile.Row, frame *imagefile.Frame) {
	size := s.file.Size
	if row.X >= size.X || row.Y >= size.Y {
		return
	}
	changes := s.changes[:min(len(row.Pix), (size.X-row.X+row.Step-1)/row.Step)]
	if s.pix == nil {
		for i, c := range row.Pix[:len(changes)] { // Multiplied by alpha: transparent is dark.
			changes[i] = change{r: int32(c.R), g: int32(c.G), b: int32(c.B)}
		}
	} else {
		blend(changes, s.pix[row.Y*size.X+row.X:], row, frame)
	}
	s.small.addRow(row.X, row.Y, row.Step, changes)
}

// blend lays a row over the pixels under it, and notes how each changes.
func blend(changes []change, under []rgb8, row imagefile.Row, frame *imagefile.Frame) {
	lasts, replaces := frame.Disposal != imagefile.Restore, frame.Replaces
	for i, c := range row.Pix[:len(changes)] {
		old := &under[i*row.Step]
		r, g, b := int32(c.R>>8), int32(c.G>>8), int32(c.B>>8)
		if through := 255 - int32(c.A>>8); through > 0 && !replaces {
			r += (int32(old[0])*through + 127) / 255
			g += (int32(old[1])*through + 127) / 255
			b += (int32(old[2])*through + 127) / 255
		}
		changes[i] = change{r: (r - int32(old[0])) * 257, g: (g - int32(old[1])) * 257, b: (b - int32(old[2])) * 257}
		if lasts {
			old[0], old[1], old[2] = uint8(r), uint8(g), uint8(b)
		}
	}
}

// upright returns the shrunk copy as it is shown. A grey file is in the light's colour.
func (s *screen) upright() *Canvas {
	stored, orientation := s.small.canvas(s.color), s.file.Orientation
	size := orientation.Size(stored.size())
	c := NewCanvas(Format{Width: size.X, Height: size.Y, Color: s.color})
	for i, p := range stored.Pix {
		if s.file.Grey {
			p = Pixel{Ink: p.R}
		}
		at := orientation.Place(image.Pt(i%stored.Width, i/stored.Width), stored.size())
		c.Pix[at.Y*size.X+at.X] = p
	}
	return c
}
