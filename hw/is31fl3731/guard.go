package is31fl3731

import (
	"fmt"
	"slices"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/internal/fallback"
	"ledagent/hw/internal/paged"
)

const (
	multiplexerName = "an I2C multiplexer"
	// firstSensorAddress is the lowest address that the chip shares with a barometer.
	firstSensorAddress = 0x76
)

// guard fails if another device has the address. The test for a multiplexer
// switches one of its channels, so it is not repeated while that still answers.
func (d *Dev) guard() {
	name := multiplexerName
	if d.foundMultiplexer {
		d.regs.ReadBare(1)
	} else {
		name = identify(d.regs, d.address)
	}
	d.foundMultiplexer = name == multiplexerName && !d.regs.Failed()
	if name != "" {
		d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; check ADDRESS, or set SENSOR_GUARD=off if this is the LED chip", name))
	}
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
		return multiplexerName
	}
	if address < firstSensorAddress {
		return ""
	}
	// A sensor must be recognised even if the adapter needs a stop before a read.
	name := ""
	isSensor := regs.PassesWithEitherRead(func() bool {
		name = identifySensor(regs)
		return name != ""
	})
	if !isSensor {
		return ""
	}
	return name
}

func identifySensor(regs *paged.Registers) string {
	for _, s := range sensors {
		if s.matches(regs) {
			return s.name
		}
	}
	return ""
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
	accepted := regs.Passes(read)
	return in, accepted
}

// sensor says how to recognise a family of barometers.
type sensor struct {
	name       string
	idRegister byte
	ids        []byte
	// zeroBits are always 0 in the sensor's checkRegister. This second test is for
	// an ID register that lies in the LED chip's frame, which may hold any byte.
	checkRegister, zeroBits byte
}

var sensors = []sensor{
	{name: "a Bosch BME280, BMP280, BMP180 or BME680 sensor", idRegister: 0xD0, ids: []byte{0x60, 0x58, 0x57, 0x56, 0x55, 0x61}},
	{name: "a Bosch BMP388 or BMP390 sensor", idRegister: 0x00, ids: []byte{0x50, 0x60}, checkRegister: 0x02, zeroBits: 0xF8},
	{name: "an Infineon DPS310 sensor", idRegister: 0x0D, ids: []byte{0x10}, checkRegister: 0x0C, zeroBits: 0xFF},
}

// matches reads the device, and reports whether it is this sensor.
func (s sensor) matches(regs *paged.Registers) bool {
	id := regs.ReadRegister(s.idRegister)
	if !slices.Contains(s.ids, id) {
		return false
	}
	// The LED chip's answer for a register that it lacks is undefined. It may
	// equal an ID by chance, but hardly three times running.
	for range 2 {
		if regs.ReadRegister(s.idRegister) != id {
			return false
		}
	}
	return regs.ReadRegister(s.checkRegister)&s.zeroBits == 0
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
