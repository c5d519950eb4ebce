package picture

import (
	"image"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"ledagent/internal/picture/font"
)

// CardSpec is what a card shows. Every part is optional.
type CardSpec struct {
	Text  string
	Style Style
	Icon  *Icon
	// IconInk is nil for the text's colour.
	IconInk *Pixel
	// Progress is a percentage.
	Progress *float64
	// Countdown is the moment to count down to.
	Countdown time.Time
	// Made is the present. The card reserves no room for what its countdown showed earlier.
	Made time.Time
}

// Card is a line of text with its icon or image, progress bar and countdown: the
// content of a text, a notification or a page. It scrolls when it does not fit.
type Card struct {
	spec      CardSpec
	phrase    phrase
	countdown countdown
	// wording is the text with every number as 0.
	wording string
	// percent is what a panel that is too small for text shows as a bar.
	percent float64

	image *animation
	// isBanner is set if the image scrolls, where another would shrink to fit.
	isBanner bool
}

var number = regexp.MustCompile(`[-+−]?\d+(?:[.,:]\d+)*`)

// NewCard sets a card's text.
func NewCard(spec CardSpec) *Card {
	text := strings.TrimSpace(spec.Text)
	c := &Card{
		spec: spec, phrase: newPhrase(font.NewText(text), spec.Style, font.Faces()), countdown: countdown{spec.Countdown},
		wording: number.ReplaceAllLiteralString(text, "0"), percent: 100,
	}
	if digits, ok := strings.CutSuffix(text, "%"); ok {
		if n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64); err == nil && !math.IsNaN(n) {
			c.percent = n
		}
	}
	return c
}

// NewText returns a card with only a text.
func NewText(text string, style Style) *Card { return NewCard(CardSpec{Text: text, Style: style}) }

// SetImage decodes an image for a panel of format f, in place of any icon. It
// stands left of the text, or with no text fits the panel. A long strip scrolls.
func (c *Card) SetImage(img *Image, f Format) (err error) {
	box := f
	box.Height = c.textRows(f)
	if c.isBanner = isBanner(img, box); c.isBanner {
		box.Width = img.Size().X
	} else if c.hasLine() {
		box.Width = imageBox(box.size()).X
	}
	c.image, err = img.animation(box)
	return err
}

// isBanner reports whether an image is a strip, as of lettering, that is too long for a panel.
func isBanner(img *Image, f Format) bool {
	// Pixels in all its frames, once it is as low as the panel. A group keeps that many for each height of panel.
	const maxKept = 500_000
	own := img.Size()
	rows := min(own.Y, f.Height)
	columns := int64(own.X) * int64(rows) / int64(own.Y)
	frames := int64(len(img.file.Frames))
	// One that has to shrink anyway must be longer still: 32×8 is a common shape of whole pictures.
	isLong := own.X > 4*own.Y || own.X >= 3*own.Y && rows == own.Y
	return isLong && f.Legible() && columns > int64(f.Width) && frames*columns*int64(rows) <= maxKept
}

// Text returns what the card says, without its countdown.
func (c *Card) Text() string { return c.spec.Text }

// hasLine reports whether there is a text or a countdown.
func (c *Card) hasLine() bool { return c.wording != "" || !c.countdown.end.IsZero() }

// Blank reports whether the card has nothing to show.
func (c *Card) Blank() bool {
	return !c.hasLine() && c.spec.Icon == nil && c.image == nil && c.spec.Progress == nil
}

// CountdownEnd returns when the countdown reaches zero, which may be past, or the zero time if there is none.
func (c *Card) CountdownEnd() time.Time { return c.countdown.end }

// Pixels returns how many pixels its image keeps in memory. Icons are small or shared.
func (c *Card) Pixels() int {
	if c.image == nil {
		return 0
	}
	return Pixels(c.image)
}

// Missing returns the characters that show as boxes on a panel.
func (c *Card) Missing(f Format) []string {
	return c.phrase.layout(image.Rect(0, 0, f.Width, c.textRows(f)), timer{}).run.Missing
}

// Length returns how long the card must be shown from start to be seen whole:
// least, and then until a scroll's pass is over, or the text has had its turn
// after an icon's.
func (c *Card) Length(f Format, start time.Time, least time.Duration) time.Duration {
	p := c.phase(f, start, start.Add(least-1))
	before := p.since.Sub(start)
	return before + p.finish(least-before)
}

// Continue returns the start to give the card when it replaces old, which began
// at oldStart. That is now, unless their texts differ at most in their numbers:
// then a scroll keeps its place, and an icon and a text keep their turns.
func (c *Card) Continue(old Content, f Format, oldStart, now time.Time) time.Time {
	if notice, ok := old.(*Notice); ok {
		old = notice.Card
	}
	previous, ok := old.(*Card)
	if !ok || !c.hasLine() || !previous.hasLine() || previous.wording != c.wording || now.Before(oldStart) {
		return now
	}
	was, is := previous.phase(f, oldStart, now), c.phase(f, now, now)
	switch {
	case is.text.scrolls() && was.text.scrolls():
		return now.Add(-is.text.takeOver(&was.text, now.Sub(was.since)))
	case is.text.scrolls(), !is.takesTurns && !c.countdown.end.Equal(previous.countdown.end):
		return now
	default:
		return was.since
	}
}

// phase is a layout and the time for which it holds. A card goes through
// several only as its countdown grows shorter.
type phase struct {
	cardLayout
	since, until time.Time
}

// phase lays the card out anew each time its countdown loses a digit, once what is under way has finished.
func (c *Card) phase(f Format, start, now time.Time) phase {
	p, from := phase{since: start}, start
	if c.spec.Made.After(start) {
		from = latest(start, earliest(c.spec.Made, now))
	}
	for {
		t := c.countdown.timer(from)
		p.cardLayout, p.until = c.layout(f, t), c.countdown.dropsBelow(t.shortensBelow())
		if p.until.IsZero() || now.Before(p.until) {
			return p
		}
		if p.until = latest(p.until, p.since.Add(p.finish(p.until.Sub(p.since)))); now.Before(p.until) {
			return p
		}
		p.since, from = p.until, p.until
	}
}

// earliest returns the first of some times, where the zero time means never.
func earliest(times ...time.Time) time.Time {
	var first time.Time
	for _, t := range times {
		if t.IsZero() {
			continue
		}
		if first.IsZero() || t.Before(first) {
			first = t
		}
	}
	return first
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Render implements [Content].
func (c *Card) Render(dst *Canvas, start, now time.Time) time.Time {
	clear(dst.Pix)
	t := c.countdown.timer(latest(start, now))
	nextSecond := c.countdown.dropsBelow(t.seconds)
	if c.showsAsBar(dst.Format) {
		c.renderAsBar(dst, start, t)
		return nextSecond
	}

	p := c.phase(dst.Format, start, now)
	showArt, showText, nextTurn := p.turn(p.since, now)
	c.paintProgress(dst, showArt && p.artBox.Max.Y == dst.Height || showText && c.hasLine() && p.text.area.Dy() == dst.Height)
	x, nextStep := p.text.position(p.since, now)
	if showText {
		p.text.write(dst, x, t.seconds)
	}
	var nextFrame time.Time
	if showArt {
		box := p.artBox
		if p.text.lead > 0 {
			box = box.Add(image.Pt(p.text.column(x, 0, box.Dx()), 0))
		}
		var frame *Canvas
		frame, nextFrame = p.art.frame(start, now)
		dst.overlay(frame, box, c.artInk())
	}
	return earliest(nextStep, nextFrame, nextTurn, nextSecond, p.until)
}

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

// paintProgress dims the bar if it shares its row, so that what lies over it stands out.
func (c *Card) paintProgress(dst *Canvas, shared bool) {
	if c.spec.Progress == nil {
		return
	}
	ink := dst.ink(c.spec.Style.Ink)
	if shared {
		ink = Level(110).tinted(ink)
	}
	dst.fill(image.Rect(0, dst.Height-1, int(portion(*c.spec.Progress/100, int64(dst.Width))), dst.Height), ink)
}

// showsAsBar reports whether the panel has too little room for even a part of the text or icon.
func (c *Card) showsAsBar(f Format) bool {
	const minSide = 3
	return min(f.Width, f.Height) < minSide && (c.hasLine() || c.spec.Icon != nil && c.image == nil)
}

// renderAsBar shows the progress, the part of the countdown that is left or the
// text's percentage, and else lights the whole panel in the text's colour.
func (c *Card) renderAsBar(dst *Canvas, start time.Time, t timer) {
	part, ink := c.percent/100, c.spec.Style.Ink
	switch {
	case c.spec.Progress != nil:
		part = *c.spec.Progress / 100
	case t.shown:
		part = float64(t.seconds) / float64(max(c.countdown.timer(start).seconds, 1))
	case !c.hasLine():
		ink = c.artInk()
	}
	dst.fillAlong(0, int(portion(part, int64(dst.length()))), dst.ink(ink))
}
