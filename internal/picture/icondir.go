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
	maxIconFile = 8 << 20 // In bytes.
	// maxIconPixels bounds a whole folder, counting each frame at each size.
	maxIconPixels = 4_000_000
	// maxIconSide is the side to which a larger image is shrunk as it is loaded.
	maxIconSide = 32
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
	loader := iconLoader{icons: Icons{}}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") || entry.IsDir() {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		if err := loader.add(path); err != nil {
			warnings = append(warnings, fmt.Sprintf("the icon %s is left out: %v", path, err))
		}
	}
	return loader.icons, warnings
}

// iconLoader collects the icons of a folder, within maxIconPixels.
type iconLoader struct {
	icons  Icons
	pixels int
}

func (l *iconLoader) add(path string) error {
	data, err := readIconFile(path)
	if err != nil {
		return err
	}
	decoded, err := decodeIcon(data)
	if err != nil {
		return err
	}
	name := strings.ToLower(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if l.icons[name] != nil {
		return fmt.Errorf("another file already gives the icon %q", name)
	}
	if l.pixels+decoded.pixels() > maxIconPixels {
		return errors.New("the icons may keep 4 million pixels in all; use fewer or shorter animations")
	}
	l.icons[name] = decoded
	l.pixels += decoded.pixels()
	return nil
}

func readIconFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() { // Reading a pipe would never end.
		return nil, errors.New("it is not a regular file")
	}
	if info.Size() > maxIconFile {
		return nil, fmt.Errorf("it has %d bytes, and the limit is 8 MiB", info.Size())
	}
	return os.ReadFile(path)
}

// decodeIcon makes an icon of an image file, with a copy for each smaller size of iconSizes.
func decodeIcon(data []byte) (*Icon, error) {
	img, err := OpenImage(data)
	if err != nil {
		return nil, err
	}
	full, err := img.animation(Format{Width: maxIconSide, Height: maxIconSide, Color: true})
	if err != nil {
		return nil, err
	}

	fullSize := full.frameSize()
	side := max(fullSize.X, fullSize.Y)
	var renditions []*animation
	for _, size := range iconSizes {
		if size < side {
			renditions = append(renditions, full.shrunk(shrinkToFit(fullSize, image.Pt(size, size))))
		}
	}
	renditions = append(renditions, full)

	if side <= maxPixelArt {
		return newIcon(renditions, side), nil
	}
	return newIcon(renditions, icon.MinRows), nil
}
