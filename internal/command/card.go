package command

import (
	"fmt"
	"strings"

	"github.com/rivo/uniseg"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

const (
	maxText = 1000 // Characters, as a reader counts them.
	// maxTextRunes allows for the longest emoji, and bounds a character that has marks without end.
	maxTextRunes = 16 * maxText
	maxWarnings  = 10
)

// card reads the keys that texts, notifications and pages share, and reports
// whether they asked for anything to be shown. It leaves the image to
// [Command.Load]. The card is of no use if the object has an error.
func (p *parser) card(o *lenient.Object) (card *picture.Card, hasParts bool) {
	spec := picture.CardSpec{Made: p.now}
	var iconName string
	var img *picture.Image
	lenient.Field(o, "text", &spec.Text, readText)
	spec.Style = textStyle(o)
	lenient.Field(o, "icon", &iconName, readName)
	lenient.Field(o, "icon_color", &spec.IconInk, optional(readPixel))
	lenient.Field(o, "image", &img, readImage)
	lenient.Field(o, "progress", &spec.Progress, optional(readPercent))
	lenient.Field(o, "countdown", &spec.Countdown, lenient.Time)

	if end := spec.Countdown; !end.IsZero() && end.Year() <= 1970 {
		p.warn("the countdown ended in 1970: it is the time to count down to, not a number of seconds")
	}
	if img == nil {
		spec.Icon = p.findIcon(iconName)
	} else if iconName != "" {
		p.warn("the icon %s is left out, since the image takes its place", lenient.Quote(iconName))
	}
	card = picture.NewCard(spec)
	if img != nil {
		p.cmd.Cost = img.Pixels
		p.cmd.load = func() error { return card.SetImage(img, p.format) }
	}

	switch f := p.format; {
	case strings.TrimSpace(spec.Text) != "" || !spec.Countdown.IsZero():
		p.warnOfText(card.Missing(f))
	case spec.Icon != nil && !spec.Icon.Legible(f):
		p.warn("the icon %s cannot be made out on a %d×%d panel", lenient.Quote(iconName), f.Width, f.Height)
	}
	return card, !card.Blank() || img != nil || iconName != ""
}

// readText counts an emoji, or a letter with its marks, as one character.
func readText(v any) (string, error) {
	text, err := lenient.String(maxTextRunes)(v)
	if err != nil {
		return lenient.String(maxText)(v) // Its error names the limit that users know.
	}
	if n := uniseg.GraphemeClusterCount(text); n > maxText {
		return "", fmt.Errorf("%d characters are too many: the limit is %d", n, maxText)
	}
	return text, nil
}

func (p *parser) readIcon(v any) (*picture.Icon, error) {
	name, err := readName(v)
	return p.findIcon(name), err
}

// findIcon returns nil for no name, as a template leaves it, and with a warning for an unknown one.
func (p *parser) findIcon(name string) *picture.Icon {
	if name == "" {
		return nil
	}
	found := p.icons.Find(name)
	if found == nil {
		p.warn("unknown icon %s: it is neither a Material Design icon nor in ICON_DIR, and is left out", lenient.Quote(name))
	}
	return found
}
