package hw

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// deviceName checks that the bus device at path can be opened, and returns its
// name in /dev, such as "i2c-1", after following any links. If it cannot be
// opened, the error says what to do. kind is "i2c" or "spi".
func deviceName(path, kind string) (string, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist; enable the bus (on a Raspberry Pi: sudo raspi-config nonint do_%s 0)", path, kind)
	case errors.Is(err, fs.ErrPermission):
		return "", permissionError(path, kind)
	case err != nil:
		return "", err
	}
	if err := file.Close(); err != nil {
		return "", err
	}
	device, err := filepath.EvalSymlinks(path)
	if err != nil {
		return "", err
	}
	return filepath.Base(device), nil
}

// permissionError tells the user which group usually gives access to a device.
func permissionError(path, group string) error {
	return fmt.Errorf("no permission to open %s; add this user to the group that owns it, usually %s", path, group)
}
