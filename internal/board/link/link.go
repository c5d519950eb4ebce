// Package link describes the way to one of a panel's devices. Package buses opens
// the links and package display drives them, and neither imports the other.
package link

import "ledagent/hw"

// Link leads to one device: an I2C chip, or a cascade of SPI chips.
type Link struct {
	// Name identifies the device in messages.
	Name    string
	Bus     hw.Bus
	Address uint16
	// Chips is the number of chips in the device.
	Chips int
	// Turn is the lock of the bus, a channel with a capacity of one. All links on
	// a bus share it, across panels. A send takes the lock and a receive frees it.
	// Unlike a mutex, a channel serves its waiters in order, so no panel starves.
	Turn chan struct{}
}
