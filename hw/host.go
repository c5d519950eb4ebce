package hw

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/host/v3"
)

// OpenPin returns a GPIO by its periph name, such as "GPIO17".
func OpenPin(name string) (gpio.PinIO, error) {
	if _, err := host.Init(); err != nil {
		return nil, fmt.Errorf("starting periph: %w", err)
	}
	pin := gpioreg.ByName(name)
	if pin == nil {
		return nil, fmt.Errorf("no GPIO is called %q; check the name, and that this user may open /dev/gpiochip*", name)
	}
	return pin, nil
}

// locate follows links to a device, and says what to do if it cannot be opened.
// periph flattens its errors to text, so the cause is found out here.
func locate(path, kind string) (string, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist; enable the bus (on a Raspberry Pi: sudo raspi-config nonint do_%s 0)", path, kind)
	case errors.Is(err, fs.ErrPermission):
		return "", fmt.Errorf("no permission to open %s; add this user to the group that owns it, usually %s", path, kind)
	case err != nil:
		return "", err
	}
	if err := file.Close(); err != nil {
		return "", err
	}
	device, err := filepath.EvalSymlinks(path)
	return filepath.Base(device), err
}
