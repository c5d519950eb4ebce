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
