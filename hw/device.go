package hw

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// locate follows links to a device, and says what to do if it cannot be opened.
func locate(path, kind string) (string, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist; enable the bus (on a Raspberry Pi: sudo raspi-config nonint do_%s 0)", path, kind)
	case errors.Is(err, fs.ErrPermission):
		return "", noPermission(path, kind)
	case err != nil:
		return "", err
	}
	if err := file.Close(); err != nil {
		return "", err
	}
	device, err := filepath.EvalSymlinks(path)
	return filepath.Base(device), err
}

func noPermission(path, group string) error {
	return fmt.Errorf("no permission to open %s; add this user to the group that owns it, usually %s", path, group)
}
