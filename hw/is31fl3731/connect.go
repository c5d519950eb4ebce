package is31fl3731

import (
	"errors"
	"fmt"
	"strings"

	"periph.io/x/conn/v3/i2c"

	"ledagent/hw/internal/paged"
)

const (
	aMultiplexer = "an I2C multiplexer"
	firstSensor  = 0x76
)

var scratch = paged.Scratch{Register: regADCRate, Value: marker, Other: ^byte(marker), Idle: [2]byte{regAGC, 0}}

// Connect implements [hw.Device]. No read proves a chip to be an IS31FL3731, so
// it rules out what else is known to have the address, and then tries a register.
func (d *Dev) Connect() error {
	d.connected, d.configured, d.filled = false, false, [2]bool{}
	if d.config.guard {
		d.guard()
	}
	d.regs.Forget()
	d.regs.Select(pageFunction)
	for _, pattern := range []byte{scratch.Other, scratch.Value} {
		d.regs.Put(scratch.Register, pattern)
		if d.regs.Get(scratch.Register, 1)[0] != pattern {
			d.regs.BlameSDA()
			d.regs.Fail(errors.New("it answers, but a register does not read back as an IS31FL3731's would; " +
				"check ADDRESS, that SDB is high, and that SDA is not held low"))
		}
	}
	d.regs.TryBatches(scratch)
	if d.needsReset { // shutdown is all the reset that the chip has
		d.shutDown()
	}
	d.shown = paged.Page(d.regs.Get(regShown, 1)[0] & 7)
	d.running = d.checkRunning()
	if err := d.regs.Done(); err != nil {
		return err
	}
	d.connected, d.needsReset = true, false
	return nil
}

// guard fails if another device has the address. Even naming a register upsets
// a multiplexer, so one that was found is not tried again until it has gone.
func (d *Dev) guard() {
	name := aMultiplexer
	if d.multiplexer {
		d.regs.Peek(1)
	} else {
		name = identify(d.regs, d.address)
	}
	if d.multiplexer = name == aMultiplexer && !d.regs.Failed(); name != "" {
		d.regs.Fail(fmt.Errorf("probably %s, so it is left alone; check ADDRESS, or set SENSOR_GUARD=off if this is the LED chip", name))
	}
}

// sensors lists the barometers at 0x76 and 0x77. Where the chip would give a
// byte of its noise, a second register must read as the sensor's does, under a mask.
var sensors = []struct {
	name       string
	register   byte
	ids        string
	next, zero byte
}{
	{"a Bosch BME280, BMP280, BMP180 or BME680 sensor", 0xD0, "\x60\x58\x57\x56\x55\x61", 0, 0},
	{"a Bosch BMP388 or BMP390 sensor", 0x00, "\x50\x60", 0x02, 0xF8},
	{"an Infineon DPS310 sensor", 0x0D, "\x10", 0x0C, 0xFF},
}

// identify names the device if it is known not to be the chip.
func identify(regs *paged.Registers, address uint16) string {
	if isMultiplexer(regs) {
		return aMultiplexer
	}
	if address < firstSensor {
		return ""
	}
	for _, s := range sensors {
		id := regs.Get(s.register, 1)[0]
		// What the chip gives for a register that it lacks is undefined, and need not repeat.
		if strings.IndexByte(s.ids, id) >= 0 && regs.Get(s.register, 1)[0] == id && regs.Get(s.register, 1)[0] == id &&
			regs.Get(s.next, 1)[0]&s.zero == 0 {
			return s.name
		}
	}
	return ""
}

// isMultiplexer knows one by its only register, which takes any byte that is
// sent and repeats it for every byte read. It puts the register back.
func isMultiplexer(regs *paged.Registers) bool {
	repeated := func() (byte, bool) {
		in := regs.Peek(2)
		return in[0], in[0] == in[1]
	}
	channels, is := repeated()
	if !is {
		return false
	}
	// Switching one channel for a moment does the least harm.
	trial := channels ^ 1
	regs.Point(trial)
	echo, is := repeated()
	if is = is && echo == trial; is {
		regs.Point(channels)
		echo, is = repeated()
		return is && echo == channels
	}
	return false
}

// stranger sends no byte at all where no sensor could be, for a multiplexer's sake.
func stranger(bus i2c.Bus, address uint16) (name string, err error) {
	regs := paged.New(bus, address, paged.AnyAdapter, 0, nil)
	if address < firstSensor {
		regs.Peek(1)
	} else {
		name = identify(regs, address)
	}
	return name, regs.Done()
}
