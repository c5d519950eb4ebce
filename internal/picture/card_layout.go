package picture

import (
	"image"

	"ledagent/internal/picture/font"
	"ledagent/internal/picture/icon"
)

// A text scrolls beside a picture only if that leaves it enough columns, and
// otherwise the picture scrolls ahead of it. An icon is there to help reading,
// so it gives way sooner than an image.
const (
	minColumnsBesideImage = 6
	minColumnsBesideIcon  = 16
)

// textRows returns the rows that the text may use. It leaves the bottom row to a
// progress bar, unless no font or only one with more boxes would then fit.
func (c *Card) textRows(f Format) int {
	aboveBar := f.Height - 1
	switch {
	case c.spec.Progress == nil,
		aboveBar < font.MinRows,
		c.phrase.fewestMissing(aboveBar) > c.phrase.fewestMissing(f.Height):
		return f.Height
	default:
		return aboveBar
	}
}

// layout arranges the card on a panel, with room for that reading of its value.
//
// One rule decides most of it: a value that could stand still never scrolls for
// the sake of an icon, an image or a label. What does not fit with it gets a
// turn of its own instead.
func (c *Card) layout(f Format, value reading) cardLayout {
	var l cardLayout
	if c.showsAsBar(f) {
		l.add(view{})
		return l
	}
	a := c.newArranger(f)
	switch {
	case c.label != nil:
		l.hasLabel = true
		a.arrangeWithLabel(&l, value)
	case a.hasArt && !c.HasText():
		l.add(a.artAlone())
	case !c.HasText():
		l.add(view{}) // There is at most a progress bar.
	default:
		a.arrangeWithoutLabel(&l, value)
	}
	return l
}

// arranger lays a card out on one panel.
type arranger struct {
	card *Card
	// area is where text may go.
	area image.Rectangle
	// hasArt is set if an image or an icon is shown, and artRoom is the room for it.
	hasArt  bool
	artRoom image.Point
}

func (c *Card) newArranger(f Format) arranger {
	a := arranger{card: c, area: image.Rect(0, 0, f.Width, c.textRows(f))}
	a.artRoom = a.area.Size()
	switch {
	case c.image != nil:
		a.hasArt = true
	case c.spec.Icon != nil && (f.Height >= icon.MinRows || !c.HasText()):
		a.hasArt = true
		// An icon takes the progress bar's row too, if it cannot be recognised without.
		a.artRoom.Y = max(a.artRoom.Y, min(f.Height, icon.MinRows))
	}
	return a
}

func (a *arranger) arrangeWithoutLabel(l *cardLayout, value reading) {
	alone := view{line: value.layout(a.area)}
	if !a.hasArt {
		l.add(alone)
		return
	}
	if withArt, ok := a.besideArt(textBlock{value: value}, &alone); ok {
		l.add(withArt)
		return
	}
	if alone.scrolls() {
		alone.putArtAhead(a.largestArt(), a.artRoom)
	} else {
		l.add(a.artAlone())
	}
	l.add(alone)
}

// arrangeWithLabel puts the label above the value if two lines fit, and
// otherwise gives it the turn before the value's.
func (a *arranger) arrangeWithLabel(l *cardLayout, value reading) {
	twoLines := textBlock{value: value, caption: a.card.label}
	if stacked, ok := twoLines.layout(a.area); ok {
		a.addWithArt(l, twoLines, stacked)
		return
	}

	label := reading{phrase: a.card.label}
	labelView, labelHasArt := a.lineWithArtIfItFits(label)
	valueView, valueHasArt := a.lineWithArtIfItFits(value)
	if a.hasArt && !labelHasArt && !valueHasArt {
		l.add(a.artAlone())
	}
	l.add(labelView)
	l.add(valueView)
}

// addWithArt adds a view of some text, with any art beside it or else in a turn before it.
func (a *arranger) addWithArt(l *cardLayout, text textBlock, alone view) {
	if withArt, ok := a.besideArt(text, &alone); ok {
		l.add(withArt)
		return
	}
	if a.hasArt {
		l.add(a.artAlone())
	}
	l.add(alone)
}

func (a *arranger) lineWithArtIfItFits(line reading) (v view, hasArt bool) {
	alone := view{line: line.layout(a.area)}
	if withArt, ok := a.besideArt(textBlock{value: line}, &alone); ok {
		return withArt, true
	}
	return alone, false
}

// largestArt returns the image or the icon at its size for when it has the panel to itself.
func (a *arranger) largestArt() sprite {
	switch img := a.card.image; {
	case img == nil:
		return a.card.spec.Icon.largest(a.artRoom)
	case img.isBanner:
		size := img.alone.frameSize()
		return sprite{img.alone, shrinkToFit(size, image.Pt(size.X, a.artRoom.Y))}
	default:
		return sprite{img.alone, scaleToFit(img.alone.frameSize(), a.artRoom)}
	}
}

// artAlone returns a view of only the image or the icon.
func (a *arranger) artAlone() view {
	var v view
	if a.card.image == nil || !a.card.image.isBanner {
		v.putArtInCentre(a.largestArt(), a.artRoom)
		return v
	}
	// A banner scrolls at the speed of a text, as the head of a line that is empty.
	v.line = a.card.phrase.layoutScrolling(a.area, timer{})
	v.line.run = nil
	v.line.width = 0
	v.putArtAhead(a.largestArt(), a.artRoom)
	return v
}

// besideArt returns a view with the art on the left and some text on the right.
// alone is that text with no art. It reports false if there is no art, or if the
// art would make the text scroll, or leave it too little room to scroll in.
func (a *arranger) besideArt(text textBlock, alone *view) (view, bool) {
	switch {
	case !a.hasArt:
		return view{}, false
	case a.card.image != nil:
		return a.besideImage(text, alone)
	default:
		return a.besideIcon(text, alone)
	}
}

// roomForImage returns the part of a panel that an image may take beside a text.
func roomForImage(room image.Point) image.Point { return image.Pt(max(room.X/2, 1), room.Y) }

func (a *arranger) besideImage(text textBlock, alone *view) (view, bool) {
	img := a.card.image
	if img.isBanner {
		return view{}, false
	}
	art := sprite{img.beside, scaleToFit(img.beside.frameSize(), roomForImage(a.artRoom))}
	area := areaBeside(art.size, a.area)
	if alone.scrolls() && area.Dx() < minColumnsBesideImage {
		return view{}, false
	}
	v, ok := text.layout(area)
	if !ok || v.scrollsMoreThan(alone) {
		return view{}, false
	}
	v.putArtLeft(art, a.artRoom)
	return v, true
}

// besideIcon tries every size of the icon, for the best pair.
func (a *arranger) besideIcon(text textBlock, alone *view) (view, bool) {
	var best view
	bestScore := 0
	for art := range a.card.spec.Icon.candidates(a.artRoom) {
		area := areaBeside(art.size, a.area)
		if alone.scrolls() && area.Dx() < max(minColumnsBesideIcon, a.area.Dx()/2) {
			break
		}
		v, ok := text.layout(area)
		if !ok || v.scrollsMoreThan(alone) {
			continue
		}
		// The product favours a pair in which the icon and the letters are both large.
		if score := art.size.Y * v.line.font.capHeight(); score > bestScore {
			bestScore = score
			best = v
			best.putArtLeft(art, a.artRoom)
		}
	}
	if bestScore == 0 {
		return view{}, false
	}
	if !best.scrolls() && best.line.style.Align == Center {
		best.centreArtAndText()
	}
	return best, true
}

// areaBeside returns what is left of an area to the right of art of that size and an empty column.
func areaBeside(artSize image.Point, area image.Rectangle) image.Rectangle {
	area.Min.X = min(artSize.X+1, area.Max.X)
	return area
}
