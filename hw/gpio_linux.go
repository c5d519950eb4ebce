package hw

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

var namedChip = regexp.MustCompile(`^gpiochip\d+`)

// OpenPin finds a GPIO by the name of its line, such as "GPIO17", or by its chip
// and number, such as "gpiochip0:17", which is also the Name of the result. The
// line is taken from the kernel by the first In or Out.
//
// It drives only the character device, and looks afresh at every call. periph's
// host.Init looks once, maps /dev/mem, and lowers an output before it raises it.
func OpenPin(name string) (gpio.PinIO, error) {
	pattern := cmp.Or(namedChip.FindString(PinName(name)), "gpiochip*")
	paths, _ := filepath.Glob("/dev/" + pattern) // the pattern is good
	if len(paths) == 0 {
		return nil, fmt.Errorf("/dev/%s does not exist", pattern)
	}
	var chips []gpioChip
	var errs []error
	for _, path := range paths {
		chip, err := readGPIOChip(path)
		chips, errs = append(chips, chip), append(errs, err)
	}
	if line := findLine(chips, name, os.DirFS("/sys/class/gpio")); line != nil {
		return line, nil
	}
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return nil, errs[i]
	}
	return nil, fmt.Errorf("no GPIO is called %q; give a line's name, or its chip and number, such as gpiochip0:17", name)
}

func readGPIOChip(path string) (gpioChip, error) {
	file, err := openGPIOChip(path)
	if err != nil {
		return gpioChip{}, err
	}
	defer file.Close()
	var info unix.GPIOChipInfo
	if err := ioctl(file, unix.GPIO_GET_CHIPINFO_IOCTL, unsafe.Pointer(&info)); err != nil {
		return gpioChip{}, fmt.Errorf("%s is not a GPIO chip: %w", path, err)
	}
	chip := gpioChip{path: path, name: unix.ByteSliceToString(info.Name[:]), label: unix.ByteSliceToString(info.Label[:])}
	for offset := range info.Lines {
		line := unix.GPIOV2LineInfo{Offset: offset}
		if err := ioctl(file, unix.GPIO_V2_GET_LINEINFO_IOCTL, unsafe.Pointer(&line)); err != nil {
			return gpioChip{}, fmt.Errorf("cannot list the lines of %s, which needs Linux 5.10: %w", path, err)
		}
		chip.lines = append(chip.lines, unix.ByteSliceToString(line.Name[:]))
	}
	return chip, nil
}

func openGPIOChip(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if errors.Is(err, os.ErrPermission) {
		return nil, permissionError(path, "gpio")
	}
	return file, err
}

// ioctl goes through SyscallConn, since Fd would end the file's deadlines.
func ioctl(file *os.File, request uintptr, data unsafe.Pointer) error {
	conn, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var errno unix.Errno
	err = conn.Control(func(fd uintptr) { _, _, errno = unix.Syscall(unix.SYS_IOCTL, fd, request, uintptr(data)) })
	if errno != 0 {
		return errno
	}
	return err
}
