package picture

import (
	"image"

	"ledagent/internal/picture/font"
)

// TextStamp is a text that does not scroll. Y is the top of its capitals, or of
// an accent above them.
type TextStamp struct {
	Text string
	X, Y int64
	// Font is nil for the largest of the panel's fonts in which the text stays on it.
	Font *font.Face
	Ink  Pixel
}

func (s TextStamp) draw(c *Canvas) {
	run, corner := s.layout(c.Format)
	c.brush(c.bounds(), 1, s.Ink).writeRun(run, corner)
}

// Missing returns the characters that show as boxes on a panel.
func (s TextStamp) Missing(f Format) []string {
	run, _ := s.layout(f)
	return run.Missing
}

// layout returns the run to write, and the corner to write it at. If the text
// stays on the panel in no font, it gets the smallest.
func (s TextStamp) layout(f Format) (best *font.Run, corner image.Point) {
	at := clampedPoint(s.X, s.Y)
	// A drawing may have a thousand long texts, so typeset only what can be seen.
	text := font.NewText(s.Text).Truncate(f.Width - at.X)
	var faces []*font.Face
	for _, face := range font.Faces() {
		if face.Suits(f.Height) {
			faces = append(faces, face)
		}
	}

	p := newPhrase(text, Style{Font: s.Font}, faces)
	for run := range p.candidates(f.Height) {
		top, bottom := run.Rows()
		top = min(top, run.Face.CapTop)
		staysOnPanel := at.X+len(run.Line) <= f.Width && at.Y+bottom-top <= f.Height
		if best == nil || staysOnPanel {
			best = &run.Run
			corner = image.Pt(at.X, at.Y-top)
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
	at := clampedPoint(s.X, s.Y)
	room := image.Pt(s.Size, s.Size)
	if s.Size == 0 {
		room.X = min(max(c.Width-at.X, s.Icon.minSide), c.Width)
		room.Y = min(max(c.Height-at.Y, s.Icon.minSide), c.Height)
	}
	art := s.Icon.largest(room)
	c.overlay(art.frames[0], image.Rectangle{Max: art.size}.Add(at), s.Ink, art.tone)
}

// Stamp is an image at its own size.
type Stamp struct {
	X, Y  int64
	Image *Canvas
}

func (s Stamp) draw(c *Canvas) {
	c.stretch(s.Image, s.Image.bounds().Add(clampedPoint(s.X, s.Y)))
}
