package picture

import (
	"image"
	"time"
)

// view is those parts of a card that are on the panel at one time, each in its
// place. Any part may be absent, which is its zero value.
type view struct {
	line lineLayout
	// caption is a label above the line. At most one of the two scrolls.
	caption lineLayout
	// art is the image or the icon.
	art sprite
	// artBox is the art's place. If the line has an indent the art scrolls in
	// that, and only the rows and the size of artBox count.
	artBox image.Rectangle
}

func (v *view) scrolls() bool { return v.line.scrolls() || v.caption.scrolls() }

// scroller returns the line that scrolls, if one does.
func (v *view) scroller() *lineLayout {
	if v.caption.scrolls() {
		return &v.caption
	}
	return &v.line
}

// putArtLeft puts art at the left edge, halfway up the room.
func (v *view) putArtLeft(art sprite, room image.Point) {
	v.art = art
	v.artBox = image.Rectangle{Max: art.size}.Add(image.Pt(0, (room.Y-art.size.Y)/2))
}

func (v *view) putArtInCentre(art sprite, room image.Point) {
	v.putArtLeft(art, room)
	v.artBox = v.artBox.Add(image.Pt((room.X-art.size.X)/2, 0))
}

// putArtAhead makes art the head of the scrolling line. If the art fits the
// room, scrolling starts with all of it in view.
func (v *view) putArtAhead(art sprite, room image.Point) {
	v.putArtLeft(art, room)
	v.line.indent = art.size.X
	if v.line.width > 0 {
		v.line.indent++ // An empty column between the art and the text.
	}
	v.line.width += v.line.indent
	if art.size.X <= room.X {
		v.line.startInset = room.X - art.size.X
	}
}

// centreArtAndText moves art at the left edge up to its centred text, so that
// the two stand in the middle as a pair. Spare columns first widen the gap between them.
func (v *view) centreArtAndText() {
	spare := v.line.area.Dx() - max(v.line.width, v.caption.width)
	extraGap := min(spare, v.line.font.scale)
	v.artBox = v.artBox.Add(image.Pt((spare-extraGap)/2, 0))
	v.line.area.Min.X += extraGap
	if v.caption.width > 0 {
		v.caption.area.Min.X += extraGap
	}
}

// paintText paints the caption and the line, whose timer has that many seconds.
// start is when the view came up. It returns the column of the line's left end,
// and when a scroll next moves.
func (v *view) paintText(dst *Canvas, start, now time.Time, seconds int64) (lineLeft int, next time.Time) {
	captionLeft, nextCaptionStep := v.caption.position(start, now)
	v.caption.paint(dst, captionLeft, 0)
	lineLeft, nextLineStep := v.line.position(start, now)
	v.line.paint(dst, lineLeft, seconds)
	return lineLeft, earliest(nextCaptionStep, nextLineStep)
}

// artPosition returns where the art is when the line's left end is at lineLeft.
func (v *view) artPosition(lineLeft int) image.Rectangle {
	if v.line.indent == 0 {
		return v.artBox
	}
	return v.artBox.Add(image.Pt(v.line.partPosition(lineLeft, 0, v.artBox.Dx()), 0))
}

// scrollsMoreThan reports whether a line scrolls that stands still in other.
func (v *view) scrollsMoreThan(other *view) bool {
	return v.line.scrolls() && !other.line.scrolls() || v.caption.scrolls() && !other.caption.scrolls()
}
