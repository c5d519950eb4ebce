package display

import (
	"slices"
	"time"
)

// retryInterval is the time between tries of an unreachable device or a missing pin.
const retryInterval = 500 * time.Millisecond

// Reconnect tries the missing pins and the devices that are down, if that is due.
// A device that comes up gets its picture from the next [Display.Show].
func (d *Display) Reconnect(now time.Time) {
	if d.LacksPins() && !now.Before(d.retryPinsAt) {
		d.retryPins(now)
	}
	connectDue := func(dev *device) bool { return dev.connectDue(now) }
	if slices.ContainsFunc(d.devices, connectDue) {
		d.connectDevices(now)
	}
}

func (d *Display) retryPins(now time.Time) {
	d.retryPinsAt = now.Add(retryInterval)
	gotAny := d.config.Pins.TakePins()
	if !gotAny {
		return
	}
	// A chip may have ignored all that it was sent before it had its pins.
	for _, dev := range d.devices {
		dev.markDown()
	}
}

func (d *Display) connectDevices(now time.Time) {
	if slices.ContainsFunc(d.devices, (*device).hasFailed) {
		d.config.Pins.Unjam()
	}
	upBefore := d.countUp()
	d.forEachDevice(func(dev *device) {
		// This ends after two tries at most: a device that has failed twice is
		// unreachable, and is not due again before retryInterval has passed.
		for dev.connectDue(now) {
			dev.connect(now)
		}
	})
	if d.countUp() > upBefore {
		d.reconnects++
		d.stale = true
		d.requestResync()
	}
}

// Poll reads every chip's status, which also finds those that were reset or lost.
func (d *Display) Poll() { d.maintain((*device).poll) }

// Refresh rewrites a ninth of every chip's registers, to mend what noise did to them.
func (d *Display) Refresh() { d.maintain((*device).refresh) }

// maintain does an operation to every device. If one fails, the picture must be
// planned again, since the others' share of the current and their sync roles change.
func (d *Display) maintain(operation func(*device)) {
	upBefore := d.countUp()
	d.forEachDevice(operation)
	if d.countUp() < upBefore {
		d.stale = true
		d.requestResync()
	}
}

func (d *Display) countUp() int {
	up := 0
	for _, dev := range d.devices {
		if dev.up {
			up++
		}
	}
	return up
}

// AllChipsUp reports whether every device is connected, and has not failed since.
func (d *Display) AllChipsUp() bool { return d.countUp() == len(d.devices) }

// LacksPins reports whether one of the panel's GPIOs could not be opened.
func (d *Display) LacksPins() bool { return len(d.config.Pins.PinErrors()) > 0 }

// Available reports whether any device answers.
func (d *Display) Available() bool {
	return slices.ContainsFunc(d.devices, func(dev *device) bool { return !dev.unreachable() })
}

// Errors counts the operations on a bus that have failed since the start.
func (d *Display) Errors() uint64 {
	var total uint64
	for _, dev := range d.devices {
		total += dev.totalFailures
	}
	return total
}
