package hw

import (
	"cmp"
	"fmt"
	"os"
	"regexp"

	"periph.io/x/conn/v3/gpio"
)

// chipPrefix matches the chip in a name such as gpiochip0:17.
var chipPrefix = regexp.MustCompile(`^gpiochip\d+`)

// OpenPin finds a GPIO by any of these names:
//
//   - the kernel's name for its line, such as "GPIO17";
//   - its chip and line number, such as "gpiochip0:17", which is also the Name
//     of the result;
//   - a name from periph's tables for this board, such as "PWM0" or "P1_11".
//
// The line is driven through /dev/gpiochip*, and is taken from the kernel by
// the first In or Out. After a failure OpenPin, In and Out may be called again:
// they find a chip that has been plugged in since.
func OpenPin(name string) (gpio.PinIO, error) {
	pattern := cmp.Or(chipPrefix.FindString(PinName(name)), anyGPIOChip)
	devices, deviceErr := probeGPIODevices(pattern)
	if len(devices) == 0 {
		return nil, deviceErr
	}
	chips, err := periphGPIO.list()
	if err != nil {
		return nil, cmp.Or(deviceErr, err)
	}
	if line := findLine(chips, name, os.DirFS("/sys/class/gpio")); line != nil {
		return line, nil
	}
	// The line may be on a chip that cannot be opened.
	if deviceErr != nil {
		return nil, deviceErr
	}
	return nil, fmt.Errorf("no GPIO is called %q; give a line's name, or its chip and number, such as gpiochip0:17", name)
}
