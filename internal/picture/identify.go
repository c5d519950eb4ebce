package picture

import (
	"image"
	"strings"
	"time"
)

const (
	slideTime = time.Second
	nameTime  = 2 * time.Second
)

// Identify returns a notice that shows a panel's origin, then a coloured letter
// for each dot of colorOrder, such as "grb", and then its name. If the order is
// set wrongly, the colours that appear spell the right one. A panel that is
// too small for letters shows only their colours.
func Identify(name, colorOrder string) *Notice {
	inks := map[rune]Pixel{'R': {R: Full}, 'G': {G: Full}, 'B': {B: Full}}
	origin := slide{}
	slides := []slide{origin}
	for _, letter := range strings.ToUpper(colorOrder) {
		if ink, ok := inks[letter]; ok {
			slides = append(slides, slide{letter: NewText(string(letter), Style{Ink: ink})})
		}
	}
	return &Notice{Card: NewText(name, Style{Ink: white}), Duration: nameTime, slides: slides}
}

// slide is a still that Identify shows before the name.
type slide struct {
	// letter is nil for the slide that marks the origin.
	letter *Card
}

func (s slide) paint(dst *Canvas) {
	if s.letter == nil {
		paintOrigin(dst)
		return
	}
	s.letter.Render(dst, time.Time{}, time.Time{})
}

// paintOrigin lights the top left pixel. A dim tail runs from it along the x
// axis, which tells a rotated panel from a mirrored one.
func paintOrigin(dst *Canvas) {
	dimWhite := RGB(96, 96, 96)
	clear(dst.Pix)
	dst.fill(image.Rect(1, 0, max(dst.Width/2, 1), 1), dimWhite)
	dst.Pix[0] = white
}
