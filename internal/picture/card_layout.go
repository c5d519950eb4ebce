package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/font"
	"ledagent/internal/picture/icon"
)

const (
	// When they take turns, a round is the icon's turn and then the text's.
	iconTurn, textTurn = 2 * time.Second, 5 * time.Second
	// minTextTurn is how long a text needs to be read.
	minTextTurn = 2 * time.Second

	// The fewest columns in which a text scrolls beside an image, and beside an
	// icon, which is there to help reading. With fewer they scroll ahead of it.
	minRoomBesideImage, minRoomBesideIcon = 6, 16
)

// cardLayout is where the parts of a card go on a panel.
type cardLayout struct {
	text textLayout
	// art is the image or icon, if one is shown. If the text has a lead, it scrolls there.
	art        sprite
	artBox     image.Rectangle
	takesTurns bool
}

// turn returns which parts show, and when that changes.
func (l *cardLayout) turn(start, now time.Time) (art, text bool, next time.Time) {
	if !l.takesTurns {
		return l.art.animation != nil, true, time.Time{}
	}
	_, roundEnd := countSteps(start, now, iconTurn+textTurn)
	if iconEnd := roundEnd.Add(-textTurn); now.Before(iconEnd) {
		return true, false, iconEnd
	}
	return false, true, roundEnd
}

// finish returns the first time, from least on, at which nothing is cut short.
func (l *cardLayout) finish(least time.Duration) time.Duration {
	switch {
	case l.text.scrolls():
		return l.text.passEnd(1, least)
	case l.takesTurns:
		roundStart := max(least-1, 0) / (iconTurn + textTurn) * (iconTurn + textTurn)
		return max(least, roundStart+iconTurn+minTextTurn)
	default:
		return least
	}
}

// textRows leaves the bottom row to a progress bar, unless the text cannot do without it.
func (c *Card) textRows(f Format) int {
	fewer := f.Height - 1
	if c.spec.Progress == nil || fewer < font.Faces()[0].Height || c.phrase.fewestMissing(fewer) > c.phrase.fewestMissing(f.Height) {
		return f.Height
	}
	return fewer
}

func (c *Card) layout(f Format, t timer) cardLayout {
	area := image.Rect(0, 0, f.Width, c.textRows(f))
	l := cardLayout{text: c.phrase.layout(area, t)}
	switch {
	case c.showsAsBar(f):
		l.text.width = 0 // Nothing scrolls.
	case c.image != nil:
		c.placeImage(&l, t)
	case c.spec.Icon != nil && (f.Height >= icon.MinRows || !c.hasLine()):
		c.placeIcon(&l, image.Pt(f.Width, max(area.Dy(), min(f.Height, icon.MinRows))), t)
	}
	return l
}

// imageBox is the room for an image beside a text.
func imageBox(room image.Point) image.Point { return image.Pt(max(room.X/2, 1), room.Y) }

func (c *Card) placeImage(l *cardLayout, t timer) {
	own, room := c.image.frames[0].size(), l.text.area.Size()
	switch {
	case c.isBanner:
		l.text = c.phrase.scrolling(l.text.area, t)
		l.ahead(sprite{c.image, within(own, image.Pt(own.X, room.Y))}, room)
	case !c.hasLine():
		l.centre(sprite{c.image, enlarged(own, room)}, room)
	default:
		art := sprite{c.image, enlarged(own, imageBox(room))}
		if l.text = c.phrase.layout(beside(art, l.text.area), t); l.text.scrolls() && l.text.area.Dx() < minRoomBesideImage {
			l.text.area.Min.X = 0
			l.ahead(art, room)
		} else {
			l.left(art, room)
		}
	}
}

// enlarged fits a size into a box. It grows only by a whole number, which keeps its shape.
func enlarged(size, box image.Point) image.Point {
	size = within(size, box)
	return size.Mul(min(box.X/size.X, box.Y/size.Y))
}

// placeIcon never makes a text scroll that could stand still.
func (c *Card) placeIcon(l *cardLayout, room image.Point, t timer) {
	whole, largest := l.text.area, c.spec.Icon.largest(room)
	if !c.hasLine() {
		l.centre(largest, room)
		return
	}
	mustScroll, bestScore := l.text.scrolls(), 0
	for art := range c.spec.Icon.choices(room) {
		area := beside(art, whole)
		if mustScroll && area.Dx() < max(minRoomBesideIcon, room.X/2) {
			break
		}
		// The product favours an icon and letters that are both large.
		text := c.phrase.layout(area, t)
		if score := art.size.Y * text.pen.capHeight(); score > bestScore && (mustScroll || !text.scrolls()) {
			l.text, bestScore = text, score
			l.left(art, room)
		}
	}
	switch {
	case bestScore > 0 && !mustScroll && l.text.style.Align == Center:
		l.centrePair()
	case bestScore > 0:
	case mustScroll:
		l.ahead(largest, room)
	default:
		l.centre(largest, room)
		l.takesTurns = true
	}
}

// beside returns what is left of an area to the right of some art.
func beside(art sprite, area image.Rectangle) image.Rectangle {
	area.Min.X = min(art.size.X+1, area.Max.X)
	return area
}

func (l *cardLayout) left(art sprite, room image.Point) {
	l.art, l.artBox = art, image.Rectangle{Max: art.size}.Add(image.Pt(0, (room.Y-art.size.Y)/2))
}

func (l *cardLayout) centre(art sprite, room image.Point) {
	l.left(art, room)
	l.artBox = l.artBox.Add(image.Pt((room.X-art.size.X)/2, 0))
}

// centrePair moves an icon up to its centred text, and the two to the middle.
func (l *cardLayout) centrePair() {
	spare := l.text.area.Dx() - l.text.width
	gap := min(spare, l.text.pen.scale)
	l.artBox = l.artBox.Add(image.Pt((spare-gap)/2, 0))
	l.text.area.Min.X += gap
}

// ahead makes art the start of the scrolling line, in view from the first moment if it fits.
func (l *cardLayout) ahead(art sprite, room image.Point) {
	l.left(art, room)
	l.text.lead = art.size.X + min(l.text.width, 1)
	l.text.width += l.text.lead
	if art.size.X <= room.X {
		l.text.entry = room.X - art.size.X
	}
}
