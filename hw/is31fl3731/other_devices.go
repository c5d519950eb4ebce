package is31fl3731

import (
	"fmt"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/internal/fallback"
	"ledagent/hw/internal/paged"
)

// firstSensorAddress is the lowest address that the chip shares with a barometer.
const firstSensorAddress = 0x76

// guard fails if another device has the address. A device that has been
// recognised is not examined again while it answers: the test for a multiplexer
// switches one of its channels, and on a noisy bus any test would fail one day.
func (d *Dev) guard() {
	if d.otherDevice == "" || hasGone(d.regs) {
		d.otherDevice = identify(d.regs, d.address)
		if d.regs.Failed() {
			d.otherDevice = ""
		}
	}
	if d.otherDevice != "" {
		d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; "+
			"check ADDRESS, or set SENSOR_GUARD=off if this is the LED chip", d.otherDevice))
	}
}

// hasGone reports whether the address refuses so many reads in a row that noise cannot be the cause.
func hasGone(regs *paged.Registers) bool {
	const refusals = 10
	read := func() bool {
		regs.ReadBare(1)
		return true
	}
	for range refusals {
		if regs.Try(read) {
			return false
		}
	}
	return !regs.Failed() // A stuck bus says nothing about the device.
}

// stranger implements [hw.Part.Stranger]. At an address that no sensor can
// have it leaves out the probe for a multiplexer, which switches a channel.
func stranger(bus i2c.Bus, address uint16) (string, error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	if address < firstSensorAddress {
		readBare(regs)
		return "", regs.Finish()
	}
	name := identify(regs, address)
	return name, regs.Finish()
}

// identify names the device if it is known not to be the chip, or returns "".
func identify(regs *paged.Registers, address uint16) string {
	if probeMultiplexer(regs) {
		return "an I2C multiplexer"
	}
	if address < firstSensorAddress {
		return ""
	}
	// A sensor must be recognised even if the adapter needs a stop before a read.
	name := ""
	isSensor := regs.TryBothReadModes(func() bool {
		name = identifySensor(regs)
		return name != ""
	})
	if !isSensor {
		return ""
	}
	return name
}

// readBare reads two bytes without a register address. It reports false, with no
// sticky error, for a device that refuses this but takes writes, as the chip may.
//
// Only a write tells such a device from an empty address, and a write would switch
// a multiplexer. A multiplexer never refuses the read, so the read is tried a few
// more times first, in case the bus was at fault. The byte that is then written is
// 00h, which at worst puts a multiplexer in its power-on state.
func readBare(regs *paged.Registers) ([2]byte, bool) {
	var in [2]byte
	read := func() bool {
		copy(in[:], regs.ReadBare(len(in)))
		return true
	}
	for range fallback.Tries {
		if regs.Try(read) {
			return in, true
		}
	}
	accepted := regs.TryRepeatedly(read)
	return in, accepted
}

// probeMultiplexer reports whether the device is a multiplexer such as the
// TCA9548A. That has one register, its channel mask, which takes any byte that
// is sent and is repeated for every byte read. The probe restores the mask.
func probeMultiplexer(regs *paged.Registers) bool {
	in, accepted := readBare(regs)
	channels := in[0]
	if !accepted || in[1] != channels {
		return false
	}
	// Switching one channel for a moment does the least harm.
	if !echoes(regs, channels^1) {
		return false
	}
	return echoes(regs, channels)
}

// echoes sends one byte, and reports whether the device then repeats it.
func echoes(regs *paged.Registers, b byte) bool {
	regs.WritePointer(b)
	in := regs.ReadBare(2)
	return in[0] == b && in[1] == b
}
