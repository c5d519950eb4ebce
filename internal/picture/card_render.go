package picture

import (
	"image"
	"time"
)

// Render implements [Content].
func (c *Card) Render(dst *Canvas, start, now time.Time) time.Time {
	clear(dst.Pix)
	t := c.countdown.timerAt(latest(start, now))
	nextSecond := c.countdown.dropsBelow(t.seconds)
	if c.showsAsBar(dst.Format) {
		c.paintAsBar(dst, start, t)
		return nextSecond
	}

	p := c.phaseAt(dst.Format, start, now)
	showArt, showLine, nextTurn := p.visibleParts(p.start, now)
	artOnBottomRow := showArt && p.artBox.Max.Y == dst.Height
	lineOnBottomRow := showLine && c.hasLine() && p.line.area.Dy() == dst.Height
	c.paintProgress(dst, artOnBottomRow || lineOnBottomRow)

	lineLeft, nextStep := p.line.position(p.start, now)
	if showLine {
		p.line.paint(dst, lineLeft, t.seconds)
	}
	var nextFrame time.Time
	if showArt {
		var frame *Canvas
		frame, nextFrame = p.art.frameAt(start, now)
		dst.overlay(frame, p.artPosition(lineLeft), c.artInk())
	}
	return earliest(nextStep, nextFrame, nextTurn, nextSecond, p.end)
}

// artInk returns the colour of an icon, or of a grey image.
func (c *Card) artInk() Pixel {
	switch {
	case c.image != nil:
		return lightInk
	case c.spec.IconInk != nil:
		return *c.spec.IconInk
	default:
		return c.spec.Style.Ink
	}
}

// paintProgress paints the progress bar, if there is one, on the bottom row. If
// it shares that row, it is dimmed so that what lies over it stands out.
func (c *Card) paintProgress(dst *Canvas, sharesRow bool) {
	const dimmedLevel = 110
	if c.spec.Progress == nil {
		return
	}
	ink := dst.inkTone(c.spec.Style.Ink)
	if sharesRow {
		ink = Level(dimmedLevel).tinted(ink)
	}
	length := barLength(*c.spec.Progress/100, dst.Width)
	dst.fill(image.Rect(0, dst.Height-1, length, dst.Height), ink)
}

// showsAsBar reports whether the panel is too thin for even a part of the text
// or the icon. An image alone is shrunk to any panel.
func (c *Card) showsAsBar(f Format) bool {
	const minSide = 3
	if min(f.Width, f.Height) >= minSide {
		return false
	}
	return c.hasLine() || c.spec.Icon != nil && c.image == nil
}

// paintAsBar shows the progress, the part of the countdown that is left or the
// text's percentage, and else lights the whole panel in the card's colour.
func (c *Card) paintAsBar(dst *Canvas, start time.Time, t timer) {
	fraction := c.barPercent / 100
	ink := c.spec.Style.Ink
	switch {
	case c.spec.Progress != nil:
		fraction = *c.spec.Progress / 100
	case t.shown:
		total := max(c.countdown.timerAt(start).seconds, 1)
		fraction = float64(t.seconds) / float64(total)
	case !c.hasLine():
		ink = c.artInk()
	}
	dst.fillAlong(0, barLength(fraction, dst.longerSide()), dst.inkTone(ink))
}
