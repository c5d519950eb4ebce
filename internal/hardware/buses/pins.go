package buses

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

// line is a GPIO that has been taken. Panels may share one in the same role.
type line struct {
	gpio.PinIO
	role     hw.Pin
	variable string
	users    []*Board
}

// wiredPin is a GPIO that a panel's settings name.
type wiredPin struct {
	role           hw.Pin
	name, variable string
	// line is nil, and err says why, until the pin has been taken.
	line *line
	err  error
}

func (b *Board) wire(p settings.Panel) {
	for _, role := range p.Part.Pins {
		if name := p.Pins[role]; name != "" {
			b.pins = append(b.pins, &wiredPin{role: role, name: name, variable: settings.Variable(p.Name, string(role)+"_PIN")})
		}
	}
	b.TakePins()
}

// TakePins tries the pins that are not taken yet, and reports whether it got any.
func (b *Board) TakePins() (gained bool) {
	b.buses.mu.Lock()
	defer b.buses.mu.Unlock()
	for _, pin := range b.pins {
		if pin.line == nil {
			pin.line, pin.err = b.take(pin)
			gained = gained || pin.line != nil
		}
	}
	return gained
}

// PinErrors says why each pin that is missing is so.
func (b *Board) PinErrors() (errs []error) {
	for _, pin := range b.pins {
		if pin.err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", pin.variable, pin.err))
		}
	}
	return errs
}

func (b *Board) take(wired *wiredPin) (*line, error) {
	pin, err := b.find(wired)
	if err != nil {
		return nil, err
	}
	// One line can have several names, so the settings cannot find every clash.
	lines := &b.buses.lines
	i := slices.IndexFunc(*lines, func(l *line) bool { return l.Name() == pin.Name() && !b.Emulated() })
	if i < 0 {
		i, *lines = len(*lines), append(*lines, &line{PinIO: pin, role: wired.role, variable: wired.variable})
	}
	l := (*lines)[i]
	if !l.role.SharesWith(wired.role) {
		return nil, fmt.Errorf("%s is already the %s", wired.name, l.variable)
	}
	if len(l.users) == 0 || l.role == hw.IICRST {
		if err := l.rest(); err != nil {
			return nil, err
		}
	}
	if !slices.Contains(l.users, b) {
		l.users = append(l.users, b)
	}
	return l, nil
}

func (b *Board) find(wired *wiredPin) (gpio.PinIO, error) {
	switch {
	case !b.Emulated():
		return b.buses.OpenPin(wired.name)
	case wired.role == hw.SDB:
		return sim.SDB(b.Emulators...), nil
	case wired.role == hw.IICRST:
		return sim.IICRST(b.Emulators...), nil
	}
	return sim.Interrupt(b.Emulators...), nil
}

// rest puts a line in the state in which the chips work.
func (l *line) rest() error {
	switch l.role {
	case hw.SDB:
		return l.Out(gpio.High)
	case hw.IICRST:
		return l.Out(gpio.Low)
	}
	// Not every board has pull-ups of its own to offer.
	if l.In(gpio.PullUp, gpio.FallingEdge) == nil {
		return nil
	}
	return l.In(gpio.PullNoChange, gpio.FallingEdge)
}

// pin returns the panel's pin in a role, if that is taken.
func (b *Board) pin(role hw.Pin) *wiredPin {
	for _, pin := range b.pins {
		if pin.role.SharesWith(role) && pin.line != nil {
			return pin
		}
	}
	return nil
}

// Unjam resets the chips' I2C interfaces, if IICRST is wired. It waits for a
// gap in the transfers of every panel that is on the same pin.
func (b *Board) Unjam() {
	pin := b.pin(hw.IICRST)
	if pin == nil {
		return
	}
	b.buses.pulsing <- struct{}{}
	defer func() { <-b.buses.pulsing }()
	var held []*sharedI2C
	// The panel's own buses go first, as a stuck one is slow to be had.
	for _, user := range append([]*Board{b}, b.buses.usersOf(pin.line)...) {
		for _, link := range user.Links {
			if bus, ok := link.Bus.I2C.(*sharedI2C); ok && !slices.Contains(held, bus) {
				bus.busy <- struct{}{}
				held = append(held, bus)
			}
		}
	}
	err := pin.line.Out(gpio.High)
	time.Sleep(resetPulse)
	if pin.err = errors.Join(err, pin.line.Out(gpio.Low)); pin.err != nil {
		pin.line = nil
	}
	for _, bus := range held {
		<-bus.busy
	}
}

func (b *Buses) usersOf(l *line) []*Board {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(l.users)
}

// Disable lowers every SDB pin on which no panel keeps its picture. It waits
// for no bus.
func (b *Buses) Disable() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	var errs []error
	for _, l := range b.lines {
		if l.role == hw.SDB && len(l.users) > 0 && !slices.ContainsFunc(l.users, func(user *Board) bool { return user.keep }) {
			errs = append(errs, l.Out(gpio.Low))
		}
	}
	return errors.Join(errs...)
}

// Alerts gets a signal when INTB or FAULTB has fallen, while [Board.Watch] runs.
func (b *Board) Alerts() <-chan struct{} { return b.alerts }

// Watch waits for INTB or FAULTB to fall, until ctx ends. Without such a pin it
// returns at once.
func (b *Board) Watch(ctx context.Context) {
	i := slices.IndexFunc(b.pins, func(pin *wiredPin) bool { return pin.role.SharesWith(hw.INTB) })
	for i >= 0 && ctx.Err() == nil {
		b.buses.mu.Lock()
		l := b.pins[i].line
		b.buses.mu.Unlock()
		pause := edgeWait
		if l != nil {
			b.relayEdge(ctx, l)
			pause = edgeGap
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// relayEdge tells every panel on the line, since an edge wakes only one of them.
func (b *Board) relayEdge(ctx context.Context, l *line) {
	defer context.AfterFunc(ctx, func() { _ = l.Halt() })() // edgeWait covers a failure
	if !l.WaitForEdge(edgeWait) {
		return
	}
	for _, user := range b.buses.usersOf(l) {
		select {
		case user.alerts <- struct{}{}:
		default:
		}
	}
}
