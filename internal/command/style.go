package command

import (
	"ledagent/internal/command/lenient"
	"ledagent/internal/picture"
	"ledagent/internal/picture/font"
)

// lightInk is what text and drawings are in when they name no colour.
var lightInk = picture.Level(255)

func textStyle(o *lenient.Object) picture.Style {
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

// readFont returns nil for "auto".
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
	switch word, err := lenient.OneOf("left", "center", "centre", "right")(v); word {
	case "left":
		return picture.Left, nil
	case "right":
		return picture.Right, nil
	default:
		return picture.Center, err
	}
}
