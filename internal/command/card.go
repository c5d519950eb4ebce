package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rivo/uniseg"

	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
)

const (
	// maxTextLength is the most characters in a text, counted as a reader sees them.
	maxTextLength = 1000
	// maxTextRunes is the most code points in a text. It allows for the longest emoji,
	// and limits a character that has any number of combining marks.
	maxTextRunes = 16 * maxTextLength
	// maxTimePatternLength is the most characters in the pattern of a time.
	maxTimePatternLength = 100
)

// readCard reads the keys that texts, notifications and pages share, and reports
// whether they ask for anything to be shown. It leaves decoding the image to
// [Command.Load]. The card must not be used if o has an error.
func (p *parser) readCard(o *lenient.Object) (card *picture.Card, hasParts bool) {
	spec := picture.CardSpec{Made: p.now}
	var iconName string
	var img *picture.Image
	lenient.Field(o, "text", &spec.Text, readText)
	lenient.Field(o, "label", &spec.Label, readText)
	spec.Style = readStyle(o)
	lenient.Field(o, "icon", &iconName, readName)
	lenient.Field(o, "icon_color", &spec.IconInk, optional(readPixel))
	lenient.Field(o, "image", &img, readImage)
	hasProgress := lenient.Field(o, "progress", &spec.Progress, p.readProgress)
	hasCountdown := lenient.Field(o, "countdown", &spec.Countdown, p.readCountdown)
	readTime := readTimePattern
	if !spec.Countdown.IsZero() {
		readTime = refuseTimeBesideCountdown
	}
	lenient.Field(o, "time", &spec.Time, readTime)

	if img == nil {
		spec.Icon = p.findIcon(iconName)
	} else if iconName != "" {
		p.cmd.Warn("the icon %s is left out, since the image takes its place", lenient.Quote(iconName))
	}
	card = picture.NewCard(spec)
	if img != nil {
		p.cmd.Cost = img.Pixels
		p.cmd.load = func() error { return card.SetImage(img, p.format) }
	}

	f := p.format
	switch {
	case card.HasText():
		p.warnOfUnreadableText(card.Missing(f))
	case spec.Icon != nil && !spec.Icon.Legible(f):
		p.cmd.Warn("the icon %s cannot be made out on a %d×%d panel", lenient.Quote(iconName), f.Width, f.Height)
	}
	// The image is not in the card yet, and a part that was left out with a warning never will be.
	return card, !card.Blank() || img != nil || iconName != "" || hasProgress || hasCountdown
}

// readText reads a text that is to be shown. It counts an emoji, or a letter
// with its marks, as one character.
func readText(v any) (string, error) {
	text, err := lenient.String(maxTextRunes)(v)
	if err != nil {
		// Fail again, with an error that names the limit from the manual.
		return lenient.String(maxTextLength)(v)
	}
	if n := uniseg.GraphemeClusterCount(text); n > maxTextLength {
		return "", fmt.Errorf("%d characters are too many: the limit is %d", n, maxTextLength)
	}
	return text, nil
}

// readTimePattern reads a strftime pattern. It returns nil for an empty one,
// which is what a template gives for an option that is not used.
func readTimePattern(v any) (*picture.TimePattern, error) {
	pattern, err := lenient.String(maxTimePatternLength)(v)
	if err != nil || strings.TrimSpace(pattern) == "" {
		return nil, err
	}
	return picture.ParseTimePattern(pattern)
}

// refuseTimeBesideCountdown reads "time" in a payload that has a countdown.
func refuseTimeBesideCountdown(v any) (*picture.TimePattern, error) {
	pattern, err := readTimePattern(v)
	if pattern != nil {
		return nil, errors.New(`it cannot stand beside "countdown"; send one of the two`)
	}
	return nil, err
}

// readIcon reads the name of an icon, and looks it up with [parser.findIcon].
func (p *parser) readIcon(v any) (*picture.Icon, error) {
	name, err := readName(v)
	return p.findIcon(name), err
}

// findIcon returns the icon of that name, or nil. An unknown name gets a warning.
// An empty one does not, since a template gives that for an entity with no icon.
func (p *parser) findIcon(name string) *picture.Icon {
	if name == "" {
		return nil
	}
	found := p.icons.Find(name)
	if found == nil {
		p.cmd.Warn("unknown icon %s: it is neither a Material Design icon nor in ICON_DIR, and is left out", lenient.Quote(name))
	}
	return found
}
