package buses

import (
	"errors"
	"fmt"
	"slices"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/settings"
)

// line is a GPIO line that a panel has asked for. Several panels may share it in the same role.
type line struct {
	gpio.PinIO
	role hw.Pin
	// variable is the setting that first named the line.
	variable string
	// users are the panels that have taken the line. It is not set up until it has one.
	users []*Board
}

// panelPin is a GPIO that a panel's settings name.
type panelPin struct {
	role hw.Pin
	// variable is the setting, and name is its value.
	variable, name string

	// line is nil, and err says why, while the pin is not taken. Only the panel's
	// own goroutine changes them, under the host's mu, so it may read them without.
	line *line
	err  error
}

// pinsOf lists the pins that a panel's settings name. None is taken yet.
func pinsOf(p settings.Panel) []*panelPin {
	var pins []*panelPin
	for _, role := range p.Part.Pins {
		if name := p.Pins[role]; name != "" {
			variable := settings.Variable(p.Name, string(role)+"_PIN")
			pins = append(pins, &panelPin{role: role, variable: variable, name: name})
		}
	}
	return pins
}

// pinFor returns the panel's pin in a role, taken or not, or nil if it has none.
func (b *Board) pinFor(role hw.Pin) *panelPin {
	for _, pin := range b.pins {
		if pin.role.SharesWith(role) {
			return pin
		}
	}
	return nil
}

// TakePins tries the pins that are not taken yet, and reports whether it got any.
func (b *Board) TakePins() bool {
	b.host.mu.Lock()
	defer b.host.mu.Unlock()
	gotAny := false
	for _, pin := range b.pins {
		if pin.line != nil {
			continue
		}
		pin.line, pin.err = b.take(pin)
		if pin.err == nil {
			gotAny = true
		}
	}
	return gotAny
}

// PinErrors returns an error, with the setting to blame, for each pin that is not taken.
func (b *Board) PinErrors() []error {
	var errs []error
	for _, pin := range b.pins {
		if pin.err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", pin.variable, pin.err))
		}
	}
	return errs
}

// take finds a pin's line, sets it up, and makes the panel one of its users.
// The caller holds the host's mu.
func (b *Board) take(pin *panelPin) (*line, error) {
	opened, err := b.openPin(pin)
	if err != nil {
		return nil, err
	}
	// One line can have several names, so checking the settings cannot find every
	// clash. An open pin has only one name. Emulated panels each have their own pins.
	var l *line
	if !b.Emulated() {
		l = b.host.lineNamed(opened.Name())
	}
	if l == nil {
		l = &line{PinIO: opened, role: pin.role, variable: pin.variable}
		b.host.lines = append(b.host.lines, l)
	}
	if !l.role.SharesWith(pin.role) {
		return nil, fmt.Errorf("%s is already the %s", pin.name, l.variable)
	}

	// IICRST is set up even if it has users, since a failed pulse may have left it high.
	if len(l.users) == 0 || l.role == hw.IICRST {
		if err := l.setUp(); err != nil {
			return nil, err
		}
	}
	if !slices.Contains(l.users, b) {
		l.users = append(l.users, b)
	}
	return l, nil
}

// openPin opens the real GPIO, or makes an emulated one that is wired to the panel's emulators.
func (b *Board) openPin(pin *panelPin) (gpio.PinIO, error) {
	if !b.Emulated() {
		return b.host.OpenPin(pin.name)
	}
	switch pin.role {
	case hw.SDB:
		return sim.SDB(b.Emulators...), nil
	case hw.IICRST:
		return sim.IICRST(b.Emulators...), nil
	default:
		return sim.Interrupt(b.Emulators...), nil
	}
}

// setUp puts a line in the state in which the chips work.
func (l *line) setUp() error {
	switch l.role {
	case hw.SDB:
		return l.Out(gpio.High)
	case hw.IICRST:
		return l.Out(gpio.Low)
	}
	// INTB and FAULTB are open-drain outputs. Not every GPIO chip has a pull-up
	// for them, and then the LED board must have its own.
	err := l.In(gpio.PullUp, gpio.FallingEdge)
	if err != nil {
		err = l.In(gpio.PullNoChange, gpio.FallingEdge)
	}
	return err
}

// lineNamed returns the line with that name, or nil. The caller holds mu.
func (h *Host) lineNamed(name string) *line {
	for _, l := range h.lines {
		if l.Name() == name {
			return l
		}
	}
	return nil
}

// usersOf returns the panels that have taken a line.
func (h *Host) usersOf(l *line) []*Board {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(l.users)
}

// LowerSDB lowers every SDB pin, which shuts its chips down, unless a panel on
// that pin keeps its picture. It uses no bus, so it works when one is stuck.
func (h *Host) LowerSDB() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	keepsPicture := func(user *Board) bool { return user.keepsPicture }
	var errs []error
	for _, l := range h.lines {
		if l.role != hw.SDB || len(l.users) == 0 || slices.ContainsFunc(l.users, keepsPicture) {
			continue
		}
		if err := l.Out(gpio.Low); err != nil {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}
