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

// cardLayout is where the parts of a card go on a panel.
type cardLayout struct {
	line lineLayout
	// art is the image or the icon, if one is shown.
	art sprite
	// artBox is the art's place. If the line has an indent the art scrolls in
	// that, and only the rows and the size of artBox count.
	artBox image.Rectangle
	// takesTurns is set if the art and the line have the panel in turn.
	takesTurns bool
}

// textRows returns the rows that the text may use. It leaves the bottom row to a
// progress bar, unless no font or only one with more boxes would then fit.
func (c *Card) textRows(f Format) int {
	aboveBar := f.Height - 1
	switch {
	case c.spec.Progress == nil,
		aboveBar < font.Faces()[0].Height,
		c.phrase.fewestMissing(aboveBar) > c.phrase.fewestMissing(f.Height):
		return f.Height
	default:
		return aboveBar
	}
}

// layout arranges the card on a panel, with room for the timer t.
func (c *Card) layout(f Format, t timer) cardLayout {
	area := image.Rect(0, 0, f.Width, c.textRows(f))
	l := cardLayout{line: c.phrase.layout(area, t)}
	switch {
	case c.showsAsBar(f):
		l.line.width = 0 // A bar does not scroll.
	case c.image != nil:
		c.placeImage(&l, t)
	case c.spec.Icon != nil && (f.Height >= icon.MinRows || !c.hasLine()):
		// An icon takes the progress bar's row too, if it cannot be recognised without.
		iconRows := max(area.Dy(), min(f.Height, icon.MinRows))
		c.placeIcon(&l, image.Pt(f.Width, iconRows), t)
	}
	return l
}

// roomForImage returns the part of a panel that an image may take beside a text.
func roomForImage(room image.Point) image.Point { return image.Pt(max(room.X/2, 1), room.Y) }

// placeImage adds the image to a layout in which the line has the whole width.
func (c *Card) placeImage(l *cardLayout, t timer) {
	size, room := c.image.frameSize(), l.line.area.Size()
	switch {
	case c.imageIsBanner:
		l.line = c.phrase.layoutScrolling(l.line.area, t)
		l.putArtAhead(sprite{c.image, shrinkToFit(size, image.Pt(size.X, room.Y))}, room)
	case !c.hasLine():
		l.putArtInCentre(sprite{c.image, scaleToFit(size, room)}, room)
	default:
		art := sprite{c.image, scaleToFit(size, roomForImage(room))}
		l.line = c.phrase.layout(areaBeside(art, l.line.area), t)
		if l.line.scrolls() && l.line.area.Dx() < minColumnsBesideImage {
			l.line.area.Min.X = 0
			l.putArtAhead(art, room)
		} else {
			l.putArtLeft(art, room)
		}
	}
}

// placeIcon adds the icon to a layout in which the line has the whole width. It
// never makes a line scroll that could stand still.
func (c *Card) placeIcon(l *cardLayout, room image.Point, t timer) {
	largest := c.spec.Icon.largest(room)
	if !c.hasLine() {
		l.putArtInCentre(largest, room)
		return
	}
	art, line, fitsBeside := c.bestIconBeside(&l.line, room, t)
	switch {
	case fitsBeside:
		stoodAlone := !l.line.scrolls()
		l.line = line
		l.putArtLeft(art, room)
		if stoodAlone && line.style.Align == Center {
			l.centreArtAndLine()
		}
	case l.line.scrolls():
		l.putArtAhead(largest, room)
	default:
		l.putArtInCentre(largest, room)
		l.takesTurns = true
	}
}

// bestIconBeside returns the size of the icon, and the line to its right, that
// make the best pair. alone is the line as it would be with no icon. It reports
// false if every size would make that line scroll, or leave it too little room
// to scroll in.
func (c *Card) bestIconBeside(alone *lineLayout, room image.Point, t timer) (bestArt sprite, bestLine lineLayout, ok bool) {
	bestScore := 0
	for art := range c.spec.Icon.candidates(room) {
		area := areaBeside(art, alone.area)
		if alone.scrolls() && area.Dx() < max(minColumnsBesideIcon, room.X/2) {
			break
		}
		line := c.phrase.layout(area, t)
		if line.scrolls() && !alone.scrolls() {
			continue
		}
		// The product favours a pair in which the icon and the letters are both large.
		if score := art.size.Y * line.font.capHeight(); score > bestScore {
			bestScore = score
			bestArt = art
			bestLine = line
		}
	}
	return bestArt, bestLine, bestScore > 0
}

// areaBeside returns what is left of an area to the right of some art and an empty column.
func areaBeside(art sprite, area image.Rectangle) image.Rectangle {
	area.Min.X = min(art.size.X+1, area.Max.X)
	return area
}

// putArtLeft puts art at the left edge, halfway up the room.
func (l *cardLayout) putArtLeft(art sprite, room image.Point) {
	l.art = art
	l.artBox = image.Rectangle{Max: art.size}.Add(image.Pt(0, (room.Y-art.size.Y)/2))
}

func (l *cardLayout) putArtInCentre(art sprite, room image.Point) {
	l.putArtLeft(art, room)
	l.artBox = l.artBox.Add(image.Pt((room.X-art.size.X)/2, 0))
}

// putArtAhead makes art the head of the scrolling line. If the art fits the
// room, scrolling starts with all of it in view.
func (l *cardLayout) putArtAhead(art sprite, room image.Point) {
	l.putArtLeft(art, room)
	l.line.indent = art.size.X
	if l.line.width > 0 {
		l.line.indent++ // An empty column between the art and the text.
	}
	l.line.width += l.line.indent
	if art.size.X <= room.X {
		l.line.startInset = room.X - art.size.X
	}
}

// centreArtAndLine moves art at the left edge up to its centred line, so that
// the two stand in the middle as a pair. Spare columns first widen the gap between them.
func (l *cardLayout) centreArtAndLine() {
	spare := l.line.area.Dx() - l.line.width
	extraGap := min(spare, l.line.font.scale)
	l.artBox = l.artBox.Add(image.Pt((spare-extraGap)/2, 0))
	l.line.area.Min.X += extraGap
}

// artPosition returns where the art is when the line's left end is at lineLeft.
func (l *cardLayout) artPosition(lineLeft int) image.Rectangle {
	if l.line.indent == 0 {
		return l.artBox
	}
	return l.artBox.Add(image.Pt(l.line.partPosition(lineLeft, 0, l.artBox.Dx()), 0))
}
