package hw

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// OpenPin finds a GPIO by the name of its line, such as "GPIO17", or by its chip
// and number, such as "gpiochip0:17", which is also the Name of the result. The
// line is taken from the kernel by the first In or Out.
//
// It uses only the character device, and looks afresh at every call. periph's
// host.Init looks once, maps /dev/mem, and lowers an output before it raises it.
func OpenPin(name string) (gpio.PinIO, error) {
	name = PinName(name)
	pattern, wanted := "gpiochip*", name
	if i := strings.IndexAny(name, ":-"); i > 0 && strings.HasPrefix(name, "gpiochip") {
		pattern, wanted = filepath.Base(name[:i]), name[i+1:]
	}
	paths, _ := filepath.Glob("/dev/" + pattern) // a bad pattern matches nothing
	if len(paths) == 0 {
		return nil, fmt.Errorf("/dev/%s does not exist", pattern)
	}
	var chips []gpioChip
	var errs []error
	for _, path := range paths {
		chip, err := readGPIOChip(path)
		chips, errs = append(chips, chip), append(errs, err)
	}
	// A Raspberry Pi's header goes before any expander that uses the same names.
	slices.SortStableFunc(chips, func(a, b gpioChip) int { return b.rank() - a.rank() })
	for _, chip := range chips {
		if offset := chip.find(wanted); offset >= 0 {
			return &gpioLine{chip: chip.name, path: chip.path, offset: offset}, nil
		}
	}
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return nil, errs[i]
	}
	return nil, fmt.Errorf("no GPIO is called %q; give a line's name, or its chip and number, such as gpiochip0:17", name)
}

type gpioChip struct {
	path, name, label string
	lines             []string
}

// rank is 1 for the processor's own pins.
func (c gpioChip) rank() int {
	if strings.HasPrefix(c.label, "pinctrl-") {
		return 1
	}
	return 0
}

// find returns the offset of a line, or -1.
func (c gpioChip) find(name string) int {
	if i := slices.Index(c.lines, name); i >= 0 && name != "" {
		return i
	}
	if m := allwinnerPin.FindStringSubmatch(name); m != nil && strings.HasSuffix(c.label, ".pinctrl") {
		pin, _ := strconv.Atoi(m[2]) // it is two digits at most
		return c.findInBank(m[1][0], pin)
	}
	if c.rank() > 0 { // older kernels call some of them by their function
		name = strings.TrimPrefix(name, "GPIO")
	}
	if offset, err := strconv.Atoi(name); err == nil && offset < len(c.lines) {
		return max(offset, -1)
	}
	return -1
}

// allwinnerPin is a name such as PA7, which those boards' kernels leave off their lines.
var allwinnerPin = regexp.MustCompile(`^P([A-M])([12]?\d|3[01])$`)

// findInBank knows Allwinner's two controllers. The small one starts at bank L.
func (c gpioChip) findInBank(bank byte, pin int) int {
	const bankSize = 32
	first := byte('A')
	if len(c.lines) <= 2*bankSize {
		first = 'L'
	}
	if offset := int(bank-first)*bankSize + pin; (bank >= 'L') == (first == 'L') && offset < len(c.lines) {
		return offset
	}
	return -1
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
		return nil, noPermission(path, "gpio")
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
