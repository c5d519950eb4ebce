package display

import (
	"fmt"
	"math/bits"
	"slices"
	"time"

	"ledagent/topics"
)

const retryInterval = 500 * time.Millisecond

// Reconnect tries the devices that are down and due.
func (d *Display) Reconnect(now time.Time) {
	if d.LacksPins() && !now.Before(d.pinsAt) {
		// A chip may have ignored all that it was sent before it had its pins.
		if d.pinsAt = now.Add(retryInterval); d.config.Pins.TakePins() {
			for _, dev := range d.devices {
				dev.drop()
			}
		}
	}
	if slices.ContainsFunc(d.devices, func(dev *device) bool { return dev.due(now) }) {
		d.reconnect(now)
	}
}

func (d *Display) reconnect(now time.Time) {
	if slices.ContainsFunc(d.devices, func(dev *device) bool { return dev.failures > 0 }) {
		d.config.Pins.Unjam()
	}
	up := d.countUp()
	d.each(func(dev *device) {
		if dev.due(now) {
			dev.connect(now)
		}
		if dev.due(now) { // that was the one failure that is let pass
			dev.connect(now)
		}
	})
	if d.countUp() > up {
		d.resync, d.stale, d.reconnects = d.config.Sync, true, d.reconnects+1
	}
}

// Generation changes whenever a device has come back. It is 0 while none is up.
func (d *Display) Generation() uint { return d.reconnects * uint(min(d.countUp(), 1)) }

// ChipsSynchronized reports whether all the chips keep the same time.
func (d *Display) ChipsSynchronized() bool { return len(d.chips) == 1 || d.config.Sync }

// Poll asks every chip how it is.
func (d *Display) Poll() { d.upkeep((*device).poll) }

// Refresh rewrites a ninth of every chip's registers.
func (d *Display) Refresh() { d.upkeep((*device).refresh) }

func (d *Display) upkeep(op func(*device)) {
	up := d.countUp()
	if d.each(op); d.countUp() < up {
		d.resync, d.stale = d.config.Sync, true
	}
}

// AllChipsUp reports whether every chip is up.
func (d *Display) AllChipsUp() bool { return d.countUp() == len(d.devices) }

// LacksPins reports whether one of the panel's GPIOs cannot be had.
func (d *Display) LacksPins() bool { return len(d.config.Pins.PinErrors()) > 0 }

// Available reports whether any chip answers.
func (d *Display) Available() bool {
	return slices.ContainsFunc(d.devices, func(dev *device) bool { return !dev.unreachable() })
}

// Errors counts the operations on a bus that have failed.
func (d *Display) Errors() (n uint64) {
	for _, dev := range d.devices {
		n += dev.errors
	}
	return n
}

// TakeFinished returns a bit for each breath slot, slot 1 lowest, whose loops have
// ended on some chip since the last call.
func (d *Display) TakeFinished() (slots uint8) {
	for _, c := range d.chips {
		slots |= c.status.Finished
		c.status.Finished = 0
	}
	return slots
}

// Trouble is a raised flag, with the chip and the cause in words.
type Trouble struct {
	Flag   topics.Flag
	Detail string
}

// Troubles lists what is wrong with whole chips.
func (d *Display) Troubles() []Trouble {
	var troubles []Trouble
	add := func(flag topics.Flag, format string, args ...any) {
		troubles = append(troubles, Trouble{flag, fmt.Sprintf(format, args...)})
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
		for lines := c.status.Overcurrent; lines != 0; lines &= lines - 1 {
			add(topics.FlagOvercurrent, "chip %d has overcurrent on PSW%d", i, bits.TrailingZeros16(lines)+d.spec.FirstPin)
		}
	}
	return troubles
}
