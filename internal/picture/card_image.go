package picture

import "image"

// maxAlonePixels bounds the larger copy of an image that does not fit beside its
// text, over all its frames. A longer animation has only the small one.
const maxAlonePixels = 32_000

// cardImage is the image of a card, decoded for the places that it may have.
type cardImage struct {
	// beside is for the place left of a text, and alone for the whole panel. They
	// are the same unless the image takes turns with the text, or scrolls ahead of it.
	beside, alone *animation
	// isBanner is set if the image scrolls at its own size, instead of being shrunk to fit.
	isBanner bool
}

// SetImage decodes an image for a panel of format f, in place of any icon. It
// stands left of the text or takes turns with it, and with no text fits the
// panel. A banner scrolls.
func (c *Card) SetImage(img *Image, f Format) error {
	area := image.Rect(0, 0, f.Width, c.textRows(f))
	besideText := roomForImage(area.Size())
	box := Format{Width: area.Dx(), Height: area.Dy(), Color: f.Color}
	banner := isBanner(img, box)
	switch {
	case banner:
		box.Width = img.Size().X
	case c.HasText() && !c.needsImageAlone(img, area):
		box.Width = besideText.X
	}
	// An image that serves as an icon keeps its colours on a mono panel too, for [iconTone].
	if c.HasText() || fits(img.Size(), image.Pt(maxIconSide, maxIconSide)) {
		box.Color = true
	}

	decoded, err := img.animation(box)
	if err != nil {
		return err
	}
	c.image = &cardImage{beside: decoded, alone: decoded, isBanner: banner}
	if c.HasText() && !banner && !fits(decoded.frameSize(), besideText) {
		c.image.beside = decoded.shrunk(shrinkToFit(img.Size(), besideText))
	}
	return nil
}

// needsImageAlone reports whether to keep an image at the size of the whole area
// too, because it is likely not to fit beside the text. If the answer is wrong,
// the image is only smaller than it could be.
func (c *Card) needsImageAlone(img *Image, area image.Rectangle) bool {
	size := shrinkToFit(img.Size(), area.Size())
	if len(img.file.Frames)*size.X*size.Y > maxAlonePixels {
		return false
	}
	if c.label != nil {
		return true
	}
	value := c.readingAt(c.spec.Made)
	besideArea := areaBeside(scaleToFit(img.Size(), roomForImage(area.Size())), area)
	alone, beside := value.layout(area), value.layout(besideArea)
	if alone.scrolls() {
		return besideArea.Dx() < minColumnsBesideImage
	}
	return beside.scrolls()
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

// Pixels returns how many pixels the card's image keeps in memory. Icons do not
// count, since they are small or shared, and nor does the copy within maxAlonePixels.
func (c *Card) Pixels() int {
	if c.image == nil {
		return 0
	}
	return c.image.beside.Pixels()
}
