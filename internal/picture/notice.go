package picture

import (
	"image"
	"time"
)

const (
	defaultDuration = 5 * time.Second
	// minTextRoom is the fewest columns in which scrolling text can be read.
	minTextRoom = 6
)

// Notice is a text, an image or both, which covers the picture for a while.
type Notice struct {
	// Text may be nil if there is an image.
	Text *Text
	// Duration is the least time that it stays up. With no Repeat either, that is 5 s.
	Duration time.Duration
	// Repeat is the least number of passes of a scrolling text, or else of an animated image.
	Repeat int

	image *animation
	cards []card // Shown first, by Identify.
}

// SetImage decodes an image for a panel of format f: an icon to the left of
// the text, or with no text a picture that fits the panel.
func (n *Notice) SetImage(img *Image, f Format) (err error) {
	if n.Text != nil {
		f.Width = iconBox(f).X
	}
	n.image, err = img.animation(f)
	return err
}

func iconBox(f Format) image.Point { return image.Pt(max(f.Width/2, 1), f.Height) }

// Length returns how long the notice stays up. A scroll under way is always finished.
func (n *Notice) Length(f Format) time.Duration {
	intro := time.Duration(len(n.cards)) * cardTime
	least := n.Duration
	if least == 0 && n.Repeat == 0 {
		least = defaultDuration
	}
	if n.Text != nil {
		if l := n.layout(f); l.text.scrolls() {
			return intro + l.text.passEnd(n.Repeat, least)
		}
	}
	if n.image != nil {
		least = max(least, time.Duration(n.Repeat)*n.image.period())
	}
	if least == 0 {
		least = defaultDuration
	}
	return intro + least
}

// Render implements [Content].
func (n *Notice) Render(dst *Canvas, start, now time.Time) time.Time {
	if i, next := tick(start, now, cardTime); len(n.cards) > 0 && i < int64(len(n.cards)) {
		n.cards[i].paint(dst)
		return next
	}
	start = start.Add(time.Duration(len(n.cards)) * cardTime)
	switch {
	case n.Text != nil && n.image != nil:
		return n.renderBoth(dst, start, now)
	case n.Text != nil:
		return n.Text.Render(dst, start, now)
	case n.image != nil:
		return n.image.Render(dst, start, now)
	default:
		clear(dst.Pix)
		return time.Time{}
	}
}

func (n *Notice) renderBoth(dst *Canvas, start, now time.Time) time.Time {
	l := n.layout(dst.Format)
	x, nextStep := l.text.position(start, now)
	frame, nextFrame := n.image.frame(start, now)
	clear(dst.Pix)
	if l.lead > 0 {
		l.icon = l.icon.Add(image.Pt(x, 0))
	}
	l.text.write(dst, x+l.lead)
	dst.fill(image.Rect(0, 0, l.text.area.Min.X, dst.Height), Pixel{})
	dst.stretch(frame, l.icon)
	return earliest(nextStep, nextFrame)
}

type noticeLayout struct {
	text textLayout
	icon image.Rectangle
	// lead is the width of an icon that scrolls ahead of the text, because the
	// panel is too narrow to have them side by side.
	lead int
}

func (n *Notice) layout(f Format) noticeLayout {
	if n.image == nil {
		return noticeLayout{text: n.Text.layout(f.bounds())}
	}
	// An icon grows only by a whole number, which keeps its shape.
	box := iconBox(f)
	size := within(n.image.frames[0].size(), box)
	size = size.Mul(min(box.X/size.X, box.Y/size.Y))
	icon := image.Rectangle{Max: size}.Add(image.Pt(0, (f.Height-size.Y)/2))

	beside := f.bounds()
	beside.Min.X = min(size.X+1, f.Width)
	text := n.Text.layout(beside)
	if !text.scrolls() || beside.Dx() >= minTextRoom {
		return noticeLayout{text: text, icon: icon}
	}
	lead := size.X + 1
	text.area, text.width, text.entry = f.bounds(), text.width+lead, f.Width-size.X
	return noticeLayout{text: text, icon: icon, lead: lead}
}
