package hw

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The spellings of a GPIO's name that [PinName] knows.
var (
	numberedPin = regexp.MustCompile(`^(?i)(?:gpio)?0*(\d+)$`)                    // GPIO17 or 17
	headerPin   = regexp.MustCompile(`^(?i)p1_(\d+)$`)                            // P1_11
	chipPin     = regexp.MustCompile(`^(?i)(?:/dev/)?gpiochip(\d+) *: *0*(\d+)$`) // gpiochip0:17
)

// piHeader maps each pin of a Raspberry Pi's 40-pin header to its GPIO. Power
// and ground pins are left out. periph has this table too, but only at run time
// on a Raspberry Pi, and settings are checked on any machine.
var piHeader = map[int]int{
	3: 2, 5: 3, 7: 4, 8: 14, 10: 15, 11: 17, 12: 18, 13: 27, 15: 22, 16: 23, 18: 24, 19: 10, 21: 9, 22: 25,
	23: 11, 24: 8, 26: 7, 27: 0, 28: 1, 29: 5, 31: 6, 32: 12, 33: 13, 35: 19, 36: 16, 37: 26, 38: 20, 40: 21,
}

// PinName returns the usual spelling of a GPIO's name: "gpio17", "17" and a
// Raspberry Pi's "P1_11" are all "GPIO17".
func PinName(name string) string {
	if m := numberedPin.FindStringSubmatch(name); m != nil {
		return "GPIO" + m[1]
	}
	if m := chipPin.FindStringSubmatch(name); m != nil {
		return "gpiochip" + m[1] + ":" + m[2]
	}
	if m := headerPin.FindStringSubmatch(name); m != nil {
		pin, _ := strconv.Atoi(m[1]) // a number that overflows is not on the header either
		if gpio, ok := piHeader[pin]; ok {
			return fmt.Sprint("GPIO", gpio)
		}
	}
	return strings.TrimSpace(name)
}
