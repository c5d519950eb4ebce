package picture

import (
	"image"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ledagent/internal/picture/font"
)

// CardSpec is what a card shows. Every part is optional.
type CardSpec struct {
	Text string
	// Label says whose value the text is. It shows above the text, or before it in time.
	Label string
	// Time is the pattern of the local time, which follows the text. It cannot
	// be used together with Countdown.
	Time  *TimePattern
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

// Card is a value with its label, icon or image, and progress bar: the content
// of a text, a notification or a page. The value is one line, of a text and then
// a time or a countdown, and scrolls when it does not fit.
//
// Once its image is set a card does not change, so panels may share it.
type Card struct {
	spec CardSpec
	// phrase is the value's text. With a time, it is that of the moment when the
	// card was made, and timed has the present one.
	phrase    *phrase
	timed     *timedText
	countdown countdown
	// label is nil if there is none, or no value for it to name.
	label *phrase
	image *cardImage

	subject subject
	// barPercent is how much of the bar is lit that stands for the text on a
	// panel too small for letters: 49 for the text "49%", and else 100.
	barPercent float64
}

// subject is what a card says, but for its numbers. Two cards with the same
// subject are readings of the same thing; see [Card.Continue].
type subject struct {
	// text has every number replaced by 0.
	text, label, timePattern string
}

var numberPattern = regexp.MustCompile(`[-+−]?\d+(?:[.,:]\d+)*`)

// NewCard typesets a card's text.
func NewCard(spec CardSpec) *Card {
	text, label := strings.TrimSpace(spec.Text), strings.TrimSpace(spec.Label)
	c := &Card{
		spec:      spec,
		countdown: countdown{spec.Countdown},
		subject: subject{
			text:        numberPattern.ReplaceAllLiteralString(text, "0"),
			label:       label,
			timePattern: spec.Time.String(),
		},
		barPercent: percentOfText(text),
	}
	if !c.hasValue() {
		text = label // Beside only an icon or a progress bar, the label takes the value's place.
	} else if label != "" {
		labelStyle := spec.Style
		labelStyle.Font = nil // The value's font may be too large for a caption.
		c.label = newPhrase(font.NewText(label), labelStyle, font.Faces())
	}

	if spec.Time != nil {
		c.timed = &timedText{text: text, pattern: spec.Time, style: spec.Style}
		c.phrase = c.timed.at(spec.Made).phrase
	} else {
		c.phrase = newPhrase(font.NewText(text), spec.Style, font.Faces())
	}
	return c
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

// Text returns the card's text, without its label, time or countdown.
func (c *Card) Text() string { return c.spec.Text }

// hasValue reports whether there is a text, a time or a countdown.
func (c *Card) hasValue() bool {
	return c.subject.text != "" || c.spec.Time != nil || !c.countdown.end.IsZero()
}

// HasText reports whether there is anything to read: a value or a label.
func (c *Card) HasText() bool { return c.hasValue() || c.subject.label != "" }

// Blank reports whether the card has nothing to show. A label alone is nothing,
// so that a template whose value is empty still clears the panel.
func (c *Card) Blank() bool {
	return !c.hasValue() && c.spec.Icon == nil && c.image == nil && c.spec.Progress == nil
}

// CountdownEnd returns when the countdown reaches zero, which may be past, or the zero time if there is none.
func (c *Card) CountdownEnd() time.Time { return c.countdown.end }

// Missing returns the characters that show as boxes on a panel.
func (c *Card) Missing(f Format) []string {
	area := image.Rect(0, 0, f.Width, c.textRows(f))
	missing := c.phrase.layout(area, timer{}).run.Missing
	if c.label == nil {
		return missing
	}
	return slices.Concat(c.label.layout(area, timer{}).run.Missing, missing)
}

// readingAt returns what the card's line says at a moment.
func (c *Card) readingAt(moment time.Time) reading {
	if c.timed != nil {
		return reading{phrase: c.timed.at(moment).phrase}
	}
	return reading{phrase: c.phrase, timer: c.countdown.timerAt(moment)}
}
