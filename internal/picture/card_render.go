package picture

import (
	"image"
	"time"

	"ledagent/internal/picture/icon"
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
	v, turnStart, turnEnd := p.viewAt(p.start, now)
	c.paintProgress(dst, v)
	lineLeft, nextStep := v.paintText(dst, turnStart, now, t.seconds)
	next := earliest(nextStep, turnEnd, p.end)
	if v.art.animation != nil {
		frame, nextFrame := v.art.frameAt(start, now)
		dst.overlay(frame, v.artPosition(lineLeft), c.artInk(), v.art.tone)
		next = earliest(next, nextFrame)
	}
	if v == p.valueView() { // In another view nothing ticks.
		next = earliest(next, nextSecond, c.nextTimeChange(now))
	}
	return next
}

// nextTimeChange returns when the card's time next reads differently, or the zero time if it has none.
func (c *Card) nextTimeChange(now time.Time) time.Time {
	if c.timed == nil {
		return time.Time{}
	}
	return c.timed.at(now).until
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

// paintProgress paints the progress bar, if there is one, on the bottom row. It is
// dimmed behind whatever of the view shares that row. Behind letters it is so dim
// that it goes dark at night, when they could not be read against it.
func (c *Card) paintProgress(dst *Canvas, v *view) {
	const levelBehindLetters = 110
	if c.spec.Progress == nil {
		return
	}
	ink := dst.inkTone(c.spec.Style.Ink)
	if v.line.run != nil && v.line.area.Max.Y == dst.Height {
		ink = Level(levelBehindLetters).tinted(ink)
	} else if v.artBox.Max.Y == dst.Height {
		ink = Level(icon.HalfTone).tinted(ink)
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
	return c.HasText() || c.spec.Icon != nil && c.image == nil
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
	case !c.HasText():
		ink = c.artInk()
	}
	dst.fillAlong(0, barLength(fraction, dst.longerSide()), dst.inkTone(ink))
}
