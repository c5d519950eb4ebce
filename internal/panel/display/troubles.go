package display

import (
	"fmt"
	"math/bits"

	"ledagent/topics"
)

// Trouble is a fault of a whole chip or a pin, as opposed to a broken LED.
type Trouble struct {
	Flag topics.Flag
	// Detail names the chip and the cause, for people.
	Detail string
}

// Troubles lists what is wrong now. It uses no bus, and allocates nothing while
// all is well.
func (d *Display) Troubles() []Trouble {
	var troubles []Trouble
	add := func(flag topics.Flag, format string, args ...any) {
		troubles = append(troubles, Trouble{Flag: flag, Detail: fmt.Sprintf(format, args...)})
	}
	for _, dev := range d.devices {
		if dev.unreachable() {
			add(topics.FlagUnreachable, "%s: %v", dev.Name, dev.err)
		}
	}
	for _, err := range d.config.Pins.PinErrors() {
		add(topics.FlagUnreachable, "%v", err)
	}
	for i, c := range d.chips {
		if c.status.ThermalShutdown {
			add(topics.FlagThermalShutdown, "chip %d is in thermal shutdown", i)
		}
		if c.status.ISETShort {
			add(topics.FlagISETShort, "chip %d has its ISET pin shorted to ground", i)
		}
		for line := range bits.Len16(c.status.Overcurrent) {
			if c.status.Overcurrent&(1<<line) != 0 {
				add(topics.FlagOvercurrent, "chip %d has overcurrent on PSW%d", i, line+d.spec.FirstPin)
			}
		}
	}
	return troubles
}

// Glitch is a failure that was mended at the first try, and so never was a [Trouble].
type Glitch struct {
	// Device is the index of the device's link, and Name is that link's name.
	Device int
	Name   string
	Err    error
}

// Devices returns the number of devices.
func (d *Display) Devices() int { return len(d.devices) }

// TakeGlitches returns the latest glitch of each device that has had one since
// the last call.
func (d *Display) TakeGlitches() []Glitch {
	var glitches []Glitch
	for i, dev := range d.devices {
		if dev.glitch != nil {
			glitches = append(glitches, Glitch{Device: i, Name: dev.Name, Err: dev.glitch})
			dev.glitch = nil
		}
	}
	return glitches
}
