package buses

import (
	"errors"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
)

// resetPulse is how long IICRST is held high. It is generous, since the datasheets give no figure.
const resetPulse = time.Millisecond

// Unjam resets the chips' I2C interfaces with a pulse on IICRST, if that pin is
// wired. A pulse would cut a transfer short, so it first locks the buses of
// every panel on the same pin.
func (b *Board) Unjam() {
	pin := b.pinFor(hw.IICRST)
	if pin == nil || pin.line == nil {
		return
	}
	// Only one panel at a time may hold several buses, or two could deadlock.
	b.host.resetLock.lock()
	defer b.host.resetLock.unlock()

	// This panel's buses are the likeliest to be stuck, and so slow to lock. They
	// go first, so that the working buses of other panels are not held meanwhile.
	panels := append([]*Board{b}, b.host.usersOf(pin.line)...)
	for _, bus := range i2cBusesOf(panels) {
		bus.busy.lock()
		defer bus.busy.unlock()
	}

	if err := pin.line.pulse(); err != nil {
		// Give the pin up, so that it is reported and TakePins tries it again.
		b.host.mu.Lock()
		defer b.host.mu.Unlock()
		pin.line = nil
		pin.err = err
	}
}

// pulse raises the line for a moment. It tries to lower it even if raising it failed.
func (l *line) pulse() error {
	raiseErr := l.Out(gpio.High)
	time.Sleep(resetPulse)
	lowerErr := l.Out(gpio.Low)
	return errors.Join(raiseErr, lowerErr)
}

// i2cBusesOf lists the I2C buses of some panels in order, each bus once.
func i2cBusesOf(panels []*Board) []*sharedI2C {
	var buses []*sharedI2C
	for _, panel := range panels {
		for _, link := range panel.Links {
			bus, ok := link.Bus.I2C.(*sharedI2C)
			if ok && !slices.Contains(buses, bus) {
				buses = append(buses, bus)
			}
		}
	}
	return buses
}
