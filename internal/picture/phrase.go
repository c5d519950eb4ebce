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

// phrase is a text that is typeset beforehand in every font that it may use.
// Render can then pick a font for any panel without allocating.
type phrase struct {
	style       Style
	rightToLeft bool
	runs        []typesetRun // Smallest font first.
	// narrower, for a text with a time of day, has the text in each spacing after [font.Tabular].
	narrower []*phrase
}

// typesetRun is the text in one font.
type typesetRun struct {
	font.Run
	// family is the font that was asked for. Run.Face is either the same, or its
	// taller variant for ideographs and emoji.
	family *font.Face
	// minScrollWidth is the least width that the run counts as when it scrolls.
	minScrollWidth int
}

// newPhrase typesets a text in the style's font, or if it names none in each of faces.
func newPhrase(text font.Text, style Style, faces []*font.Face) *phrase {
	p := &phrase{style: style, rightToLeft: text.RightToLeft}
	if style.Font != nil {
		faces = []*font.Face{style.Font}
	}
	for _, face := range faces {
		for _, run := range face.Set(text) {
			p.runs = append(p.runs, typesetRun{Run: run, family: face})
		}
	}
	return p
}

// usable reports whether a run may be used on that many rows. A font that the
// user named is used even if it is too tall, but its taller variant is not.
func (p *phrase) usable(run *typesetRun, rows int) bool {
	if p.style.Font == nil && !run.family.Suits(rows) {
		return false
	}
	return run.Face == run.family || run.Face.Height <= rows
}

// fewestMissing returns how many different characters must be boxes on that many rows.
func (p *phrase) fewestMissing(rows int) int {
	fewest := math.MaxInt
	for i := range p.runs {
		if run := &p.runs[i]; p.usable(run, rows) {
			fewest = min(fewest, len(run.Missing))
		}
	}
	return fewest
}

// losesNothing reports whether the text can be shown on fewer rows as well as on
// all: in the font that the user named, and with no more boxes.
func (p *phrase) losesNothing(fewer, all int) bool {
	if p.style.Font != nil && p.style.Font.Height > fewer {
		return false
	}
	return p.fewestMissing(fewer) <= p.fewestMissing(all)
}

// reserveScrollWidth makes the text, when it scrolls, take as much room as
// other, which is in the same fonts and differs only in its numbers and names.
func (p *phrase) reserveScrollWidth(other *phrase) {
	for i := range p.runs {
		run := &p.runs[i]
		run.minScrollWidth = max(run.minScrollWidth, len(other.runs[i].Line))
	}
}

// candidates yields the runs that have the fewest boxes on that many rows,
// smallest first. There is always at least one.
func (p *phrase) candidates(rows int) iter.Seq[*typesetRun] {
	return func(yield func(*typesetRun) bool) {
		fewest := p.fewestMissing(rows)
		for i := range p.runs {
			run := &p.runs[i]
			if !p.usable(run, rows) || len(run.Missing) > fewest {
				continue
			}
			if !yield(run) {
				return
			}
		}
	}
}

// layout places the text, and a timer after it, in an area. They stand still if
// they fit in any font, if need be in a narrower spacing, and otherwise scroll.
func (p *phrase) layout(area image.Rectangle, t timer) lineLayout {
	for spacing := font.Tabular; spacing <= font.Narrowest; spacing++ {
		text := p
		if spacing > font.Tabular && !t.shown {
			if p.narrower == nil {
				break // Nothing in the line has another spacing.
			}
			text = p.narrower[spacing-font.NarrowTens]
		}
		if l, ok := text.layoutStanding(area, t, spacing); ok {
			return l
		}
	}
	return p.layoutScrolling(area, t)
}

// layoutStanding picks the largest font in which the whole line fits the area.
// It reports false if there is none.
func (p *phrase) layoutStanding(area image.Rectangle, t timer, spacing font.Spacing) (lineLayout, bool) {
	var best scaledFace
	var bestRun *typesetRun
	for run := range p.candidates(area.Dy()) {
		if len(run.Line) > area.Dx() {
			continue // The text alone is too wide, so the timer need not be measured.
		}
		scaleByWidth := area.Dx() / max(t.lineWidth(&run.Run, spacing), 1)
		candidate := scaledFace{run.Face, min(p.scaleByHeight(run, area), scaleByWidth)}
		if candidate.betterThan(best) {
			best = candidate
			bestRun = run
		}
	}
	if bestRun == nil {
		return lineLayout{}, false
	}
	return p.newLayout(bestRun, best.scale, area, t, spacing), true
}

// layoutScrolling picks the tallest font, and enlarges it only as far as a few
// letters stay in view.
func (p *phrase) layoutScrolling(area image.Rectangle, t timer) lineLayout {
	const (
		lettersInView = 4
		// minSpareColumns is what an area needs beyond one letter, for the next to come into view.
		minSpareColumns = 3
	)
	var smallest, tallest *typesetRun
	for run := range p.candidates(area.Dy()) {
		if smallest == nil {
			smallest = run
		}
		tallest = run
	}

	run := tallest
	tooNarrow := area.Dx() < tallest.Face.DigitWidth+minSpareColumns
	if tooNarrow && smallest.Face.DigitWidth < tallest.Face.DigitWidth {
		run = smallest
	}
	scaleByWidth := area.Dx() / (lettersInView * (run.Face.DigitWidth + 1))
	scale := max(min(p.scaleByHeight(run, area), scaleByWidth), 1)
	l := p.newLayout(run, scale, area, t, font.Tabular)
	l.width = max(l.width, run.minScrollWidth*scale)
	return l
}

// scaleByHeight returns the largest enlargement that the area has the rows for.
// A font that the user named is never enlarged.
func (p *phrase) scaleByHeight(run *typesetRun, area image.Rectangle) int {
	if p.style.Font != nil {
		return 1
	}
	return max(area.Dy()/run.Face.Height, 1)
}

func (p *phrase) newLayout(run *typesetRun, scale int, area image.Rectangle, t timer, spacing font.Spacing) lineLayout {
	return lineLayout{
		run:         &run.Run,
		timer:       t,
		spacing:     spacing,
		font:        scaledFace{run.Face, scale},
		style:       p.style,
		rightToLeft: p.rightToLeft,
		area:        area,
		width:       t.lineWidth(&run.Run, spacing) * scale,
		startInset:  area.Dx() / 2,
	}
}

// scaledFace is a font, enlarged by a whole number. A scale of 0 means that it does not fit.
type scaledFace struct {
	face  *font.Face
	scale int
}

// betterThan reports whether s should replace the best choice so far, when the
// fonts are tried from the smallest to the largest. A larger font has finer
// shapes than a small one that is enlarged, so it wins with 5/6 of the height.
func (s scaledFace) betterThan(best scaledFace) bool {
	if s.scale == 0 {
		return false
	}
	return best.face == nil || 6*s.capHeight() >= 5*best.capHeight()
}

func (s scaledFace) capHeight() int { return s.face.CapHeight * s.scale }

// centredTop returns the row at which to write so that capitals are centred in
// that many rows, as far as accents and descenders allow.
func (s scaledFace) centredTop(rows int) int {
	top := (rows-s.capHeight())/2 - s.face.CapTop*s.scale
	spareRows := rows - s.face.Height*s.scale
	if spareRows < 0 {
		return top
	}
	return min(max(top, 0), spareRows)
}
