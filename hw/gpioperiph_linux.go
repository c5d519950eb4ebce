package hw

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/driver"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/bcm283x"
	"periph.io/x/host/v3/beagle/bone"
	"periph.io/x/host/v3/gpioioctl"
)

const (
	// gpioioctlDriver is the name of periph's driver for /dev/gpiochip*.
	gpioioctlDriver = "ioctl-gpio"
	// piGPIOs is how many lines periph takes a Raspberry Pi's own chip to have at least.
	piGPIOs = 47
)

// periphGPIO is global because periph's own list of chips is.
var periphGPIO gpioScanner

// gpioScanner starts periph when a pin is first needed, and keeps its list of
// chips up to date. host.Init looks for chips only once, but a chip on USB can
// come later, and so can the permission to open one.
type gpioScanner struct {
	mu sync.Mutex
	// driver is periph's gpioioctl driver, once host.Init has loaded it.
	driver driver.Impl
	// devices are the ones that were there at the last scan, and chips what periph made of them.
	devices []gpioDevice
	chips   []*gpioioctl.GPIOChip
}

// list describes the chips that can be used now, in the order of their paths.
func (s *gpioScanner) list() ([]gpioChip, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.refresh(); err != nil {
		return nil, err
	}
	var described []gpioChip
	for _, chip := range s.chips {
		c := gpioChip{name: chip.Name(), label: chip.Label()}
		for _, line := range chip.Lines() {
			// periph puts the chip's name before a line's name that it has seen already.
			c.lineNames = append(c.lineNames, strings.TrimPrefix(line.Name(), chip.Name()+"-"))
		}
		described = append(described, c)
	}
	return described, nil
}

// line returns periph's driver for one line of a chip, as that chip is now.
func (s *gpioScanner) line(chipName string, offset int) (lineDriver, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.refresh(); err != nil {
		return nil, err
	}
	for _, chip := range s.chips {
		if chip.Name() == chipName && offset < chip.LineCount() {
			return chip.ByNumber(offset), nil
		}
	}
	if _, err := probeGPIODevices(chipName); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s has no line %d", chipName, offset)
}

// refresh has periph scan for chips, if the devices have changed since its last scan.
func (s *gpioScanner) refresh() error {
	devices, err := probeGPIODevices(anyGPIOChip)
	if len(devices) == 0 {
		return err
	}
	sameDevice := func(a, b gpioDevice) bool { return os.SameFile(a.file, b.file) }
	if slices.EqualFunc(devices, s.devices, sameDevice) {
		return nil
	}

	// A scan appends every chip to gpioioctl.Chips. The earlier entries must stay
	// open, because lines that have been taken belong to them.
	earlier := len(gpioioctl.Chips)
	restoreStdin := saveStdin()
	defer restoreStdin()
	if s.driver == nil {
		if err := s.startPeriph(devices); err != nil {
			return err
		}
	}
	// The first start scans by itself, unless another package of this program made it.
	if len(gpioioctl.Chips) == earlier {
		if _, err := s.driver.Init(); err != nil {
			return fmt.Errorf("looking for GPIO chips: %w", err)
		}
	}

	s.devices = devices
	s.chips = slices.Clone(gpioioctl.Chips[earlier:])
	slices.SortFunc(s.chips, func(a, b *gpioioctl.GPIOChip) int { return strings.Compare(a.Path(), b.Path()) })
	return nil
}

// startPeriph loads periph's drivers and its tables of pin names for this board.
// The drivers start on goroutines of their own, where a panic cannot be
// recovered, so the two that are known to panic are headed off first.
func (s *gpioScanner) startPeriph(devices []gpioDevice) error {
	// The Raspberry Pi's driver indexes the lines of the first chip without a check.
	if bcm283x.Present() && !slices.ContainsFunc(devices, isPiDevice) {
		return errors.New("the board's own GPIO chip cannot be opened, and is needed for any pin; " +
			"give this program all of /dev/gpiochip*")
	}
	// The BeagleBone's driver expects the kernel to number its GPIOs from 0, and
	// newer kernels start at 512. With that name taken, the sysfs driver gives up,
	// and periph skips the BeagleBone's.
	if _, err := os.Stat("/sys/class/gpio/gpiochip0"); err != nil && bone.Present() {
		_ = gpioreg.RegisterAlias("GPIO512", "nothing") // this fails only if periph has started already
	}

	state, err := host.Init()
	if err != nil {
		return fmt.Errorf("starting periph: %w", err)
	}
	drivers := slices.Clone(state.Loaded)
	for _, failure := range slices.Concat(state.Skipped, state.Failed) {
		drivers = append(drivers, failure.D)
	}
	for _, d := range drivers {
		if d.String() == gpioioctlDriver {
			s.driver = d
			return nil
		}
	}
	return fmt.Errorf("periph has no driver called %s", gpioioctlDriver)
}

func isPiDevice(d gpioDevice) bool {
	return gpioChip{label: d.label}.isPi() && d.lines >= piGPIOs
}

// saveStdin returns a function that opens the standard input again, if it has
// been closed meanwhile. periph closes descriptor 0 when it finds a chip under
// two paths, as on Raspberry Pi OS. The next file to be opened would then get
// that number, and a later scan would close it too.
func saveStdin() (restore func()) {
	saved, err := unix.FcntlInt(0, unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	return func() {
		defer unix.Close(saved)
		// A duplicate gets the lowest free number, which is 0 only if that was closed.
		duplicate, err := unix.FcntlInt(uintptr(saved), unix.F_DUPFD, 0)
		if err == nil && duplicate != 0 {
			unix.Close(duplicate)
		}
	}
}
