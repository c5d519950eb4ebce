package hw

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"unsafe"

	"golang.org/x/sys/unix"
)

// anyGPIOChip matches every GPIO device in /dev.
const anyGPIOChip = "gpiochip*"

// gpioDevice is a GPIO chip's file in /dev that this program can open.
type gpioDevice struct {
	// name is the kernel's name for the chip, and label is its driver's.
	name, label string
	lines       int
	// file tells the device from an earlier one at the same path.
	file os.FileInfo
}

// probeGPIODevices returns the devices in /dev that match a pattern and can be
// used, and why the first of the others cannot. periph would only log that.
func probeGPIODevices(pattern string) ([]gpioDevice, error) {
	paths, _ := filepath.Glob("/dev/" + pattern) // the only error is a bad pattern
	if len(paths) == 0 {
		return nil, fmt.Errorf("/dev/%s does not exist", pattern)
	}
	var devices []gpioDevice
	var firstErr error
	for _, path := range paths {
		device, err := probeGPIODevice(path)
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		devices = append(devices, device)
	}
	return devices, firstErr
}

func probeGPIODevice(path string) (gpioDevice, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, os.ErrPermission) {
		return gpioDevice{}, permissionError(path, "gpio")
	}
	if err != nil {
		return gpioDevice{}, err
	}
	defer file.Close()

	var info unix.GPIOChipInfo
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, file.Fd(), unix.GPIO_GET_CHIPINFO_IOCTL, uintptr(unsafe.Pointer(&info)))
	if errno != 0 {
		return gpioDevice{}, fmt.Errorf("%s is not a GPIO chip: %w", path, errno)
	}
	var lineInfo unix.GPIOV2LineInfo
	_, _, errno = unix.Syscall(unix.SYS_IOCTL, file.Fd(), unix.GPIO_V2_GET_LINEINFO_IOCTL, uintptr(unsafe.Pointer(&lineInfo)))
	if errno != 0 {
		return gpioDevice{}, fmt.Errorf("cannot list the lines of %s, which needs Linux 5.10: %w", path, errno)
	}
	stat, err := file.Stat()
	if err != nil {
		return gpioDevice{}, err
	}
	return gpioDevice{
		name:  unix.ByteSliceToString(info.Name[:]),
		label: unix.ByteSliceToString(info.Label[:]),
		lines: int(info.Lines),
		file:  stat,
	}, nil
}
