package scene

import (
	"time"

	"ledagent/internal/panel/schedule"
	"ledagent/internal/picture"
)

const (
	// blinkStep is how long a hint's blink is lit, and then how long it is dark.
	// That is slow enough to count, and below the rate that can set off seizures.
	blinkStep = 400 * time.Millisecond
	// blinkPauseSteps is how many more dark steps follow the last blink.
	blinkPauseSteps = 4
)

// hintColor is red, which a mono panel shows at its full level.
var hintColor = picture.Pixel{R: picture.Full}

// Hint tells the person who sets a panel up why it is not online.
type Hint struct {
	// Text is a word or two.
	Text string
	// Blinks is how often a panel that is too small for text blinks instead.
	Blinks int
}

// ShowHint shows a hint in place of the plain light, until [Scene.ClearHint].
// It hides nothing else, and is no part of the state that is published or saved.
func (s *Scene) ShowHint(t *schedule.Tick, hint Hint) {
	card := picture.NewText(hint.Text, picture.Style{Ink: hintColor})
	s.hint = layer{Content: hintContent{card: card, blinks: hint.Blinks}, start: t.Now}
}

// ClearHint removes the hint, if there is one.
func (s *Scene) ClearHint() { s.hint = layer{} }

// hintOverPlainLight returns the hint's layer while the plain light is up, and otherwise nil.
func (s *Scene) hintOverPlainLight() *layer {
	if s.effect.effect != solidEffect {
		return nil
	}
	return &s.hint
}

// hintContent is a hint as a picture, in the form that suits the panel's shape.
type hintContent struct {
	card   *picture.Card
	blinks int
}

// Render implements [picture.Content].
func (h hintContent) Render(dst *picture.Canvas, start, now time.Time) time.Time {
	if dst.Legible() {
		return h.card.Render(dst, start, now)
	}
	step := now.Sub(start) / blinkStep
	blinkingSteps := 2 * h.blinks
	stepInCycle := int(step) % (blinkingSteps + blinkPauseSteps)

	var color picture.Pixel
	if stepInCycle < blinkingSteps && stepInCycle%2 == 0 {
		color = hintColor
	}
	for i := range dst.Pix {
		dst.Pix[i] = color
	}
	return start.Add((step + 1) * blinkStep)
}
