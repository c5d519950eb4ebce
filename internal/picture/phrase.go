package picture

import (
	"image"
	"iter"
	"math"

	"ledagent/internal/picture/font"
)

// Align is where a text stands when it fits.
type Align uint8

// The alignments.
const (
	Center Align = iota
	Left
	Right
)

// Style is how a text looks.
type Style struct {
	Ink Pixel
	// Font is nil to have one picked, and enlarged, to suit the panel.
	Font *font.Face
	// Speed is in pixels a second. Zero is about three letters a second.
	Speed float64
	Align Align
}

// phrase is a text in each font that it may use, so that Render has nothing to
// work out again when the panel turns.
type phrase struct {
	style     Style
	fromRight bool
	settings  []setting // Smallest first.
}

// setting is a run, and the font of which it is one form.
type setting struct {
	font.Run
	family *font.Face
}

// newPhrase sets a text in the style's font, or else in each of those given.
func newPhrase(text font.Text, style Style, faces []*font.Face) phrase {
	p := phrase{style: style, fromRight: text.FromRight}
	if style.Font != nil {
		faces = []*font.Face{style.Font}
	}
	for _, face := range faces {
		for _, run := range face.Set(text) {
			p.settings = append(p.settings, setting{run, face})
		}
	}
	return p
}

func (p *phrase) suits(s *setting, rows int) bool {
	return (p.style.Font != nil || s.family.Suits(rows)) && (s.Face == s.family || s.Face.Height <= rows)
}

// fewestMissing returns how many different characters must be boxes on that many rows.
func (p *phrase) fewestMissing(rows int) int {
	fewest := math.MaxInt
	for i := range p.settings {
		if s := &p.settings[i]; p.suits(s, rows) {
			fewest = min(fewest, len(s.Missing))
		}
	}
	return fewest
}

// choices yields the runs that show the most of the text on that many rows, smallest first.
func (p *phrase) choices(rows int) iter.Seq[*font.Run] {
	return func(yield func(*font.Run) bool) {
		fewest := p.fewestMissing(rows)
		for i := range p.settings {
			if s := &p.settings[i]; p.suits(s, rows) && len(s.Missing) == fewest && !yield(&s.Run) {
				return
			}
		}
	}
}

// layout places the text, and a timer after it, in the largest lettering in
// which they fit an area, or else in the one to scroll in.
func (p *phrase) layout(area image.Rectangle, t timer) textLayout {
	if l, ok := p.standing(area, t); ok {
		return l
	}
	if t.narrow = true; t.shown {
		if l, ok := p.standing(area, t); ok {
			return l
		}
	}
	t.narrow = false
	return p.scrolling(area, t)
}

func (p *phrase) standing(area image.Rectangle, t timer) (l textLayout, ok bool) {
	var best lettering
	var bestRun *font.Run
	for run := range p.choices(area.Dy()) {
		scale := min(p.largestScale(run, area), area.Dx()/max(t.widthAfter(run), 1))
		if pen := (lettering{run.Face, scale}); pen.beats(best) {
			best, bestRun = pen, run
		}
	}
	if bestRun == nil {
		return l, false
	}
	return p.place(bestRun, best.scale, area, t), true
}

// scrolling goes by height, but enlarges only while a few letters stay in view.
func (p *phrase) scrolling(area image.Rectangle, t timer) textLayout {
	const inView = 4
	var smallest, run *font.Run
	for run = range p.choices(area.Dy()) {
		if smallest == nil {
			smallest = run
		}
	}
	if width := run.Face.DigitWidth; area.Dx() < width+3 && smallest.Face.DigitWidth < width { // Hardly one letter would show.
		run = smallest
	}
	scale := min(p.largestScale(run, area), area.Dx()/(inView*(run.Face.DigitWidth+1)))
	return p.place(run, max(scale, 1), area, t)
}

func (p *phrase) largestScale(run *font.Run, area image.Rectangle) int {
	if p.style.Font != nil {
		return 1
	}
	return max(area.Dy()/run.Face.Height, 1)
}

func (p *phrase) place(run *font.Run, scale int, area image.Rectangle, t timer) textLayout {
	return textLayout{
		run: run, timer: t, pen: lettering{run.Face, scale}, style: p.style, fromRight: p.fromRight,
		area: area, width: t.widthAfter(run) * scale, entry: area.Dx() / 2,
	}
}

// lettering is a font, enlarged by a whole number.
type lettering struct {
	face  *font.Face
	scale int
}

// beats reports whether l is the better choice, given that it comes after
// other in the order of the fonts. A finer font wins even when a little smaller.
func (l lettering) beats(other lettering) bool {
	return l.scale > 0 && (other.face == nil || 6*l.capHeight() >= 5*other.capHeight())
}

func (l lettering) capHeight() int { return l.face.CapHeight * l.scale }

// top returns the row at which to write so that capitals are centred, as far as
// accents and descenders allow.
func (l lettering) top(height int) int {
	y := (height-l.capHeight())/2 - l.face.CapTop*l.scale
	if spare := height - l.face.Height*l.scale; spare >= 0 {
		return min(max(y, 0), spare)
	}
	return y
}
