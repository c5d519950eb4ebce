package picture

import (
	"bytes"
	"image/color"
	"image/png"
	"testing"
)

func TestPreview(t *testing.T) {
	// The last has more colours than a palette holds.
	for _, f := range []Format{{Width: 16, Height: 12}, {Width: 16, Height: 4, Color: true}, {Width: 32, Height: 12, Color: true}} {
		var levels []uint16
		var want []color.RGBA
		for i := range f.Width * f.Height {
			c := color.RGBA{byte(i), byte(i), byte(i), 255}
			levels = append(levels, 257*uint16(c.R))
			if f.Color {
				c.G, c.B = byte(i>>8), 9
				levels = append(levels, 257*uint16(c.G), 257*uint16(c.B))
			}
			want = append(want, c)
		}
		file, err := Preview(f, levels)
		if err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		scale := 320 / f.Width
		for i, c := range want {
			x, y := i%f.Width*scale, i/f.Width*scale
			middle, corner := img.At(x+scale/2, y+scale/2), img.At(x+scale-1, y+scale-1)
			if middle != c || corner != (color.RGBA{A: 255}) {
				t.Fatalf("%+v: pixel %d is %v with %v at its corner, want %v and black", f, i, middle, corner, c)
			}
		}
	}
}
