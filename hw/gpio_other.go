//go:build !linux

package hw

import (
	"errors"
	"fmt"

	"periph.io/x/conn/v3/gpio"
)

// OpenPin returns a GPIO, which it can only on Linux.
func OpenPin(string) (gpio.PinIO, error) {
	return nil, fmt.Errorf("GPIO needs Linux: %w", errors.ErrUnsupported)
}
