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

// slide is a still that Identify shows before the name: a letter in its colour,
// or with no letter the origin.
type slide struct{ letter *Card }

// Identify returns a notice that shows a panel's origin, then a coloured letter
// for each dot of colorOrder, such as "grb", and then its name. If the order is
// set wrongly, the colours that appear spell the right one. A panel that is
// too small for letters shows only their colours.
func Identify(name, colorOrder string) *Notice {
	n := &Notice{Card: NewText(name, Style{Ink: white}), Duration: nameTime, slides: []slide{{}}}
	inks := map[rune]Pixel{'R': {R: Full}, 'G': {G: Full}, 'B': {B: Full}}
	for _, letter := range strings.ToUpper(colorOrder) {
		if ink, ok := inks[letter]; ok {
			n.slides = append(n.slides, slide{NewText(string(letter), Style{Ink: ink})})
		}
	}
	return n
}

func (s slide) paint(dst *Canvas) {
	if s.letter != nil {
		s.letter.Render(dst, time.Time{}, time.Time{})
		return
	}
	// The dim tail runs along x, which tells a turned panel from a mirrored one.
	clear(dst.Pix)
	dst.fill(image.Rect(1, 0, max(dst.Width/2, 1), 1), RGB(96, 96, 96))
	dst.Pix[0] = white
}
