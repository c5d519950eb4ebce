package picture

import (
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"

	"ledagent/internal/picture/icon"
)

const (
	maxIconFile   = 8 << 20
	maxIconPixels = 4_000_000 // Of a whole folder, at every size.
	maxIconSide   = 32
	// maxPixelArt is the side up to which an image is taken to be drawn dot by
	// dot, which shrinking would blur.
	maxPixelArt = 12
)

// LoadIcons reads the images in a folder, to be icons under their file names
// without the extension. It leaves out what it cannot use, with a warning that
// names the file or the folder. For dir "" there are none.
func LoadIcons(dir string) (icons Icons, warnings []string) {
	if dir == "" {
		return nil, nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		warnings = append(warnings, fmt.Sprintf("cannot read the folder of icons: %v", err))
	}
	icons, pixels := Icons{}, 0
	for _, entry := range entries {
		file := entry.Name()
		if strings.HasPrefix(file, ".") || entry.IsDir() {
			continue
		}
		path, name := filepath.Join(dir, file), strings.ToLower(strings.TrimSuffix(file, filepath.Ext(file)))
		loaded, err := loadIcon(path)
		switch {
		case err != nil:
		case icons[name] != nil:
			err = fmt.Errorf("another file already gives the icon %q", name)
		case pixels+loaded.pixels() > maxIconPixels:
			err = errors.New("the icons may keep 4 million pixels in all; use fewer or shorter animations")
		default:
			icons[name], pixels = loaded, pixels+loaded.pixels()
		}
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("the icon %s is left out: %v", path, err))
		}
	}
	return icons, warnings
}

func loadIcon(path string) (*Icon, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular(): // Reading a pipe would never end.
		return nil, errors.New("it is not a regular file")
	case info.Size() > maxIconFile:
		return nil, fmt.Errorf("it has %d bytes, and the limit is 8 MiB", info.Size())
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	img, err := OpenImage(data)
	if err != nil {
		return nil, err
	}
	whole, err := img.animation(Format{Width: maxIconSide, Height: maxIconSide, Color: true})
	if err != nil {
		return nil, err
	}

	own := whole.frames[0].size()
	side, least := max(own.X, own.Y), icon.MinRows
	if side <= maxPixelArt {
		least = side
	}
	var forms []*animation
	for _, size := range iconSizes {
		if size < side {
			forms = append(forms, whole.shrunk(within(own, image.Pt(size, size))))
		}
	}
	return newIcon(append(forms, whole), least), nil
}

func (a *animation) shrunk(size image.Point) *animation {
	small := *a
	small.frames = make([]*Canvas, len(a.frames))
	for i, frame := range a.frames {
		small.frames[i] = NewCanvas(Format{Width: size.X, Height: size.Y, Color: true})
		small.frames[i].stretch(frame, image.Rectangle{Max: size})
	}
	return &small
}

func (i *Icon) pixels() (n int) {
	for _, s := range i.sizes {
		if s.size == s.frames[0].size() { // An enlargement keeps none of its own.
			n += Pixels(s.animation)
		}
	}
	return n
}
