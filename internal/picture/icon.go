package picture

import (
	"image"
	"iter"
	"strings"

	"ledagent/internal/picture/icon"
)

// iconSizes are the sides of the squares that an icon is shrunk to fit.
var iconSizes = [...]int{4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 24}

// sprite is an animation, and the size at which to paint it.
type sprite struct {
	*animation
	size image.Point
}

// Icon is a small picture, ready at every size at which it may be shown. It
// never changes, so panels may share it.
type Icon struct {
	sizes []sprite // Smallest first.
	// least is the side below which it is shrunk only for want of rows.
	least int
}

// newIcon takes the forms of an icon, smallest first, and adds enlargements of the last.
func newIcon(forms []*animation, least int) *Icon {
	const maxSide = 96
	i := &Icon{least: least}
	for _, form := range forms {
		i.sizes = append(i.sizes, sprite{form, form.frames[0].size()})
	}
	last := i.sizes[len(i.sizes)-1]
	for size := last.size.Mul(2); max(size.X, size.Y) <= maxSide; size = size.Add(last.size) {
		i.sizes = append(i.sizes, sprite{last.animation, size})
	}
	return i
}

// Legible reports whether a panel has the room for the icon to be recognised.
func (i *Icon) Legible(f Format) bool { return min(f.Width, f.Height) >= min(i.least, icon.MinRows) }

// largest returns the largest size that fits, or else the smallest.
func (i *Icon) largest(room image.Point) sprite {
	best := i.sizes[0]
	for _, s := range i.sizes {
		if s.size.X <= room.X && s.size.Y <= room.Y {
			best = s
		}
	}
	return best
}

// choices yields the sizes that fit and can be recognised, smallest first.
func (i *Icon) choices(room image.Point) iter.Seq[sprite] {
	return func(yield func(sprite) bool) {
		largest := i.largest(room)
		for _, s := range i.sizes {
			if (s == largest || max(s.size.X, s.size.Y) >= i.least && s.size.Y <= room.Y) && !yield(s) || s == largest {
				return
			}
		}
	}
}

// Icons are a user's own, by lower-case name. Nil has none.
type Icons map[string]*Icon

// Find returns the user's icon of that name, or else the Material Design icon,
// or nil. A name that starts with "mdi:" is always the latter.
func (own Icons) Find(name string) *Icon {
	name = strings.ToLower(strings.TrimSpace(name))
	bare, builtIn := strings.CutPrefix(name, "mdi:")
	if i := own[name]; i != nil && !builtIn {
		return i
	}
	var forms []*animation
	for _, size := range iconSizes {
		mask := icon.Mask(bare, size)
		if mask == nil {
			return nil
		}
		if n := len(forms); n > 0 && size > icon.MinRows && mask.Rect.Dy() <= forms[n-1].frames[0].Height {
			continue // A wide outline must not take the rows of a drawing.
		}
		c := NewCanvas(Format{Width: mask.Rect.Dx(), Height: mask.Rect.Dy()})
		for i, level := range mask.Pix {
			c.Pix[i] = Level(level)
		}
		forms = append(forms, &animation{frames: []*Canvas{c}})
	}
	return newIcon(forms, icon.MinRows)
}
