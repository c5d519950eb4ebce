package picture

import (
	"image"
	"iter"
	"strings"

	"ledagent/internal/picture/icon"
)

// iconSizes are the sides of the squares that an icon is shrunk to fit.
var iconSizes = [...]int{4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 24}

// maxEnlargedIcon is the longest side to which an icon is enlarged.
const maxEnlargedIcon = 96

// sprite is an animation, and the size at which to paint it. The zero value is no sprite.
type sprite struct {
	*animation
	size image.Point
}

// Icon is a small picture, ready at every size at which it may be shown. It
// never changes, so panels may share it.
type Icon struct {
	sizes []sprite // Smallest first.
	// minSide is the smallest side at which the icon can be recognised. A smaller
	// size is used only on a panel that has no room for that one.
	minSide int
}

// newIcon takes the icon in each of its own sizes, smallest first, and adds
// whole multiples of the largest.
func newIcon(renditions []*animation, minSide int) *Icon {
	i := &Icon{minSide: minSide}
	for _, a := range renditions {
		i.sizes = append(i.sizes, sprite{a, a.frameSize()})
	}
	largest := i.sizes[len(i.sizes)-1]
	for size := largest.size.Mul(2); max(size.X, size.Y) <= maxEnlargedIcon; size = size.Add(largest.size) {
		i.sizes = append(i.sizes, sprite{largest.animation, size})
	}
	return i
}

// Legible reports whether a panel has the room for the icon to be recognised.
func (i *Icon) Legible(f Format) bool {
	return min(f.Width, f.Height) >= min(i.minSide, icon.MinRows)
}

// largest returns the largest size that fits, or else the smallest.
func (i *Icon) largest(room image.Point) sprite {
	best := i.sizes[0]
	for _, s := range i.sizes {
		if fits(s.size, room) {
			best = s
		}
	}
	return best
}

// candidates yields the sizes to choose from, smallest first: those that can be
// recognised and have the rows, and finally the result of [Icon.largest].
func (i *Icon) candidates(room image.Point) iter.Seq[sprite] {
	return func(yield func(sprite) bool) {
		largest := i.largest(room)
		for _, s := range i.sizes {
			if s == largest {
				break
			}
			if max(s.size.X, s.size.Y) < i.minSide || s.size.Y > room.Y {
				continue
			}
			if !yield(s) {
				return
			}
		}
		yield(largest)
	}
}

// pixels returns how many pixels the icon keeps in memory.
func (i *Icon) pixels() int {
	total := 0
	for _, s := range i.sizes {
		if s.size == s.frameSize() { // An enlarged size shares the frames of a smaller one.
			total += s.Pixels()
		}
	}
	return total
}

// Icons are a user's own, by lower-case name. Nil has none.
type Icons map[string]*Icon

// Find returns the user's icon of that name, or else the Material Design icon,
// or nil. A name that starts with "mdi:" is always the latter.
func (own Icons) Find(name string) *Icon {
	name = strings.ToLower(strings.TrimSpace(name))
	bareName, hasPrefix := strings.CutPrefix(name, "mdi:")
	if i := own[name]; i != nil && !hasPrefix {
		return i
	}
	return builtInIcon(bareName)
}

// builtInIcon returns the Material Design icon of that name, or nil.
func builtInIcon(name string) *Icon {
	var renditions []*animation
	tallest := 0
	for _, size := range iconSizes {
		mask := icon.Mask(name, size)
		if mask == nil {
			return nil
		}
		// Skip a size that gains no rows. It would be a wide outline, and would
		// be preferred to a drawing of the same height that reads better.
		if size > icon.MinRows && mask.Rect.Dy() <= tallest {
			continue
		}
		tallest = mask.Rect.Dy()
		renditions = append(renditions, &animation{frames: []*Canvas{canvasOfMask(mask)}})
	}
	return newIcon(renditions, icon.MinRows)
}

// canvasOfMask returns a mask as levels of the light's colour.
func canvasOfMask(mask *image.Alpha) *Canvas {
	c := NewCanvas(Format{Width: mask.Rect.Dx(), Height: mask.Rect.Dy()})
	for i, level := range mask.Pix {
		c.Pix[i] = Level(level)
	}
	return c
}
