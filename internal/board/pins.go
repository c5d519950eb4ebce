package board

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/settings"
)

const (
	// resetPulse is generous: the datasheets give no figure for IICRST.
	resetPulse = time.Millisecond
	// edgeWait bounds a wait for an edge, in case a Halt comes just before it.
	edgeWait = time.Second
	// edgeGap keeps a chattering pin from filling the bus with polls.
	edgeGap = 50 * time.Millisecond
)

// Emulated reports whether every chip is emulated.
func (b *Board) Emulated() bool { return !slices.Contains(b.Emulators, nil) }

func (b *Board) openPins(p settings.Panel) error {
	var errs []error
	for _, role := range p.Part.Pins {
		if name := p.Pins[role]; name != "" {
			if err := b.openPin(role, name); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", settings.Variable(p.Name, string(role)+"_PIN"), err))
			}
		}
	}
	return errors.Join(errs...)
}

func (b *Board) openPin(role hw.Pin, name string) (err error) {
	var pin gpio.PinIO
	switch {
	case !b.Emulated():
		if pin, err = hw.OpenPin(name); err != nil {
			return err
		}
	case role == hw.SDB:
		pin = sim.SDB(b.Emulators...)
	case role == hw.IICRST:
		pin = sim.IICRST(b.Emulators...)
	default:
		pin = sim.Interrupt(b.Emulators...)
	}
	b.pins[role] = pin
	switch role {
	case hw.SDB:
		return pin.Out(gpio.High)
	case hw.IICRST:
		return pin.Out(gpio.Low)
	}
	// Not every board has pull-ups of its own to offer.
	if pin.In(gpio.PullUp, gpio.FallingEdge) == nil {
		return nil
	}
	return pin.In(gpio.PullNoChange, gpio.FallingEdge)
}

// Unjam resets the chips' I2C interfaces, if IICRST is wired.
func (b *Board) Unjam() error {
	pin := b.pins[hw.IICRST]
	if pin == nil {
		return nil
	}
	err := pin.Out(gpio.High)
	time.Sleep(resetPulse)
	return errors.Join(err, pin.Out(gpio.Low))
}

// Disable lowers SDB, if it is wired.
func (b *Board) Disable() error {
	if pin := b.pins[hw.SDB]; pin != nil {
		return pin.Out(gpio.Low)
	}
	return nil
}

// Watch calls alert whenever INTB or FAULTB falls, until ctx ends. Without
// such a pin it returns at once.
func (b *Board) Watch(ctx context.Context, alert func()) {
	pin := b.pins[hw.INTB]
	if pin == nil {
		pin = b.pins[hw.FAULTB]
	}
	if pin == nil {
		return
	}
	defer context.AfterFunc(ctx, func() { _ = pin.Halt() })() // edgeWait covers a failure
	for ctx.Err() == nil {
		if pin.WaitForEdge(edgeWait) {
			alert()
		}
		select {
		case <-ctx.Done():
		case <-time.After(edgeGap):
		}
	}
}
