package command

import (
	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/internal/picture/font"
)

// The limits of a scroll's speed, in pixels a second.
const minSpeed, maxSpeed = 0.1, 1000

// lightInk is the light's own colour, which a text or drawing has if it names no other.
var lightInk = picture.Level(255)

// readStyle reads the keys that say how a text looks.
func readStyle(o *lenient.Object) picture.Style {
	style := picture.Style{Ink: lightInk}
	lenient.Field(o, "color", &style.Ink, readPixel)
	lenient.Field(o, "font", &style.Font, readFont)
	lenient.Field(o, "speed", &style.Speed, lenient.Number(minSpeed, maxSpeed))
	lenient.Field(o, "align", &style.Align, readAlign)
	return style
}

// readPixel reads a colour, where a bare level is that much of the light's colour.
func readPixel(v any) (picture.Pixel, error) {
	c, err := lenient.Color(v)
	if c.IsLevel {
		return picture.Level(c.R), err
	}
	return picture.RGB(c.R, c.G, c.B), err
}

// readFont reads the name of a font. It returns nil for "auto".
func readFont(v any) (*font.Face, error) {
	names := []string{"auto"}
	for _, face := range font.Faces() {
		if face.Name == lenient.Word(v) {
			return face, nil
		}
		names = append(names, face.Name)
	}
	_, err := lenient.OneOf(names...)(v)
	return nil, err
}

func readAlign(v any) (picture.Align, error) {
	word, err := lenient.OneOf("left", "center", "centre", "right")(v)
	switch word {
	case "left":
		return picture.Left, nil
	case "right":
		return picture.Right, nil
	default:
		return picture.Center, err
	}
}
