package layout

import "slices"

// Oriented returns the layout in the coordinates of a rotated or mirrored picture:
// its size is the picture's, and each dot's X and Y name the pixel that it shows.
// The dots keep their order.
func (l Layout) Oriented(o Orientation) Layout {
	picture := l
	if o.Rotate%180 != 0 {
		picture.Width, picture.Height = l.Height, l.Width
	}
	picture.Dots = slices.Clone(l.Dots)
	for i := range picture.Dots {
		// A picture is mirrored and then rotated. This maps the other way, from the
		// panel to the picture, so it undoes the rotation first.
		d := &picture.Dots[i]
		switch o.Rotate {
		case 90:
			d.X, d.Y = d.Y, l.Width-1-d.X
		case 180:
			d.X, d.Y = l.Width-1-d.X, l.Height-1-d.Y
		case 270:
			d.X, d.Y = l.Height-1-d.Y, d.X
		}
		if o.FlipX {
			d.X = picture.Width - 1 - d.X
		}
		if o.FlipY {
			d.Y = picture.Height - 1 - d.Y
		}
	}
	return picture
}
