// Package outline draws the glyphs of TrueType and WOFF fonts, for the
// generators of the embedded fonts and icons. woff.go converts a WOFF file to
// the TrueType that x/image reads.
package outline

import (
	"bytes"
	"fmt"
	"image"
	"os"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// Font is a font at one size.
type Font struct{ face font.Face }

// Open reads a font, to be drawn at that many pixels to the em.
func Open(path string, size int) (*Font, error) {
	const pointsPerInch = 72 // At this resolution a point is a pixel.
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("wOFF")) {
		data, err = unwrapWOFF(data)
		if err != nil {
			return nil, fmt.Errorf("unwrap %s: %w", path, err)
		}
	}
	parsed, err := opentype.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("parse %s: %w", path, err)
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: float64(size), DPI: pointsPerInch})
	if err != nil {
		return nil, fmt.Errorf("scale %s: %w", path, err)
	}
	return &Font{face}, nil
}

// Draw returns a glyph cropped to its ink, with the baseline at y = 0 and
// levels from 0 to maxLevel. It is nil if the font has no ink for r.
func (f *Font) Draw(r rune, maxLevel int) *image.Alpha {
	const opaque = 0xFFFF
	box, mask, maskOrigin, _, ok := f.face.Glyph(fixed.Point26_6{}, r)
	if !ok {
		return nil
	}
	glyph := image.NewAlpha(box)
	var inked image.Rectangle
	for y := range box.Dy() {
		for x := range box.Dx() {
			_, _, _, alpha := mask.At(maskOrigin.X+x, maskOrigin.Y+y).RGBA()
			level := (int(alpha)*maxLevel + opaque/2) / opaque
			if level > 0 {
				glyph.Pix[y*glyph.Stride+x] = uint8(level)
				inked = inked.Union(image.Rect(x, y, x+1, y+1).Add(box.Min))
			}
		}
	}
	if inked.Empty() {
		return nil
	}
	return glyph.SubImage(inked).(*image.Alpha)
}
