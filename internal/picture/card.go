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
	// Made is when the card is made. If the card is given an earlier start, it
	// reserves no room for the longer readings that its countdown had before.
	Made time.Time
}

// Card is a line of text with its icon or image, progress bar and countdown: the
// content of a text, a notification or a page. It scrolls when it does not fit.
type Card struct {
	spec      CardSpec
	phrase    phrase
	countdown countdown
	// template is the text with every number replaced by 0. Two cards with the
	// same template are readings of the same thing; see [Card.Continue].
	template string
	// barPercent is how much of the bar is lit that stands for the text on a
	// panel too small for letters: 49 for the text "49%", and else 100.
	barPercent float64

	image *animation
	// imageIsBanner is set if the image scrolls at its own size, instead of being shrunk to fit.
	imageIsBanner bool
}

var numberPattern = regexp.MustCompile(`[-+−]?\d+(?:[.,:]\d+)*`)

// NewCard typesets a card's text.
func NewCard(spec CardSpec) *Card {
	text := strings.TrimSpace(spec.Text)
	return &Card{
		spec:       spec,
		phrase:     newPhrase(font.NewText(text), spec.Style, font.Faces()),
		countdown:  countdown{spec.Countdown},
		template:   numberPattern.ReplaceAllLiteralString(text, "0"),
		barPercent: percentOfText(text),
	}
}

// NewText returns a card with only a text.
func NewText(text string, style Style) *Card { return NewCard(CardSpec{Text: text, Style: style}) }

// percentOfText returns the number of a text such as "49%", and 100 for any other text.
func percentOfText(text string) float64 {
	number, isPercentage := strings.CutSuffix(text, "%")
	if !isPercentage {
		return 100
	}
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || math.IsNaN(percent) {
		return 100
	}
	return percent
}

// SetImage decodes an image for a panel of format f, in place of any icon. It
// stands left of the text, or with no text fits the panel. A banner scrolls.
func (c *Card) SetImage(img *Image, f Format) error {
	box := f
	box.Height = c.textRows(f)
	c.imageIsBanner = isBanner(img, box)
	if c.imageIsBanner {
		box.Width = img.Size().X
	} else if c.hasLine() {
		box.Width = roomForImage(box.size()).X
	}
	decoded, err := img.animation(box)
	c.image = decoded
	return err
}

// isBanner reports whether an image is a long strip, such as lettering, that
// should scroll over a panel.
func isBanner(img *Image, f Format) bool {
	// maxBannerPixels bounds the memory of all the frames, once they are shrunk to
	// the panel's height. A group keeps that many for each height of panel.
	const maxBannerPixels = 500_000

	size := img.Size()
	rows := min(size.Y, f.Height)
	columns := int64(size.X) * int64(rows) / int64(size.Y)
	pixels := int64(len(img.file.Frames)) * columns * int64(rows)
	if !f.Legible() || columns <= int64(f.Width) || pixels > maxBannerPixels {
		return false
	}
	if size.Y > f.Height {
		// An image that is too high as well is more likely a whole picture for a
		// larger display, and 32×8 is a common shape of those.
		return size.X > 4*size.Y
	}
	return size.X >= 3*size.Y
}

// Text returns what the card says, without its countdown.
func (c *Card) Text() string { return c.spec.Text }

// hasLine reports whether there is a text or a countdown.
func (c *Card) hasLine() bool { return c.template != "" || !c.countdown.end.IsZero() }

// Blank reports whether the card has nothing to show.
func (c *Card) Blank() bool {
	return !c.hasLine() && c.spec.Icon == nil && c.image == nil && c.spec.Progress == nil
}

// CountdownEnd returns when the countdown reaches zero, which may be past, or the zero time if there is none.
func (c *Card) CountdownEnd() time.Time { return c.countdown.end }

// Pixels returns how many pixels its image keeps in memory. Icons do not count,
// since they are small or shared.
func (c *Card) Pixels() int {
	if c.image == nil {
		return 0
	}
	return c.image.Pixels()
}

// Missing returns the characters that show as boxes on a panel.
func (c *Card) Missing(f Format) []string {
	area := image.Rect(0, 0, f.Width, c.textRows(f))
	return c.phrase.layout(area, timer{}).run.Missing
}
