package paged

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
)

// ErrNotConnected is what a driver returns until it is connected.
var ErrNotConnected = errors.New("the chip is not connected")

// ErrScanUnreadable is what Scan returns on a chip whose results cannot be read.
var ErrScanUnreadable = fmt.Errorf("the chip answers, but the results of a scan cannot be read from it: %w", errors.ErrUnsupported)

// AddressAndScale checks opts for a single chip that has an address from first
// to last. It returns the address and each dot's scale, with their defaults.
func AddressAndScale(opts hw.Opts, first, last uint16, dots int) (address uint16, scale []uint8, err error) {
	address = cmp.Or(opts.Address, first)
	switch {
	case address < first || address > last:
		return 0, nil, fmt.Errorf("address %#02x is not in %#02x to %#02x", address, first, last)
	case opts.Scale == nil:
		return address, slices.Repeat([]uint8{255}, dots), nil
	case len(opts.Scale) != 1 || len(opts.Scale[0]) != dots:
		return 0, nil, fmt.Errorf("scale must describe one chip of %d dots", dots)
	}
	return address, opts.Scale[0], nil
}

// FittedDots lists the dots that have an LED.
func FittedDots(scale []uint8) []int {
	var dots []int
	for dot, s := range scale {
		if s > 0 {
			dots = append(dots, dot)
		}
	}
	return dots
}

// SingleFrame checks that frames is one frame with that many dots, and returns it.
func SingleFrame(frames []hw.Frame, dots int) (*hw.Frame, error) {
	if len(frames) != 1 || len(frames[0].PWM) != dots || frames[0].Slots != nil && len(frames[0].Slots) != dots {
		return nil, fmt.Errorf("want one frame of %d dots", dots)
	}
	return &frames[0], nil
}

// ProbeFrom derives a [hw.Part.Probe] from a [hw.Part.Stranger].
func ProbeFrom(stranger func(i2c.Bus, uint16) (string, error)) func(i2c.Bus, uint16) (bool, error) {
	return func(bus i2c.Bus, address uint16) (bool, error) {
		name, err := stranger(bus, address)
		return name == "" && err == nil, err
	}
}
