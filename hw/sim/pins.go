package sim

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
)

// SDB returns an output wired to the chips' shutdown pins. It starts low, which
// shuts them down. A chip without one is enabled.
func SDB(chips ...*Chip) gpio.PinIO {
	return newOutput("SDB", chips, func(c *Chip, level gpio.Level) {
		c.board.sdbLow = level == gpio.Low
		c.model.reactToChange()
	})
}

// IICRST returns an output wired to the chips' I2C reset pins. It starts low.
// While it is high they do not answer, and that ends a [Chip.Jam].
func IICRST(chips ...*Chip) gpio.PinIO {
	return newOutput("IICRST", chips, func(c *Chip, level gpio.Level) {
		if m, ok := c.model.(*fl373x); ok {
			m.heldInReset = level == gpio.High
			if m.heldInReset {
				m.jammed = false
			}
		}
	})
}

// Interrupt returns an input wired to the chips' INTB or FAULTB pins, which is
// low while any of them pulls it down. It detects falling edges until In says
// otherwise. After Halt, WaitForEdge returns false until the next In.
func Interrupt(chips ...*Chip) gpio.PinIO {
	p := &interruptPin{
		pinName: "INT",
		chips:   slices.Clone(chips),
		edge:    gpio.FallingEdge,
		changed: make(chan struct{}, 1),
	}
	for _, c := range chips {
		c.lock()
		c.interruptPins = append(c.interruptPins, p)
		if c.interruptLow {
			p.pull(true)
		}
		c.unlock()
	}
	return p
}

// pinName supplies the methods that are the same for every pin.
type pinName string

func (n pinName) String() string         { return n.Name() }
func (n pinName) Name() string           { return "SIM_" + string(n) }
func (n pinName) Number() int            { return -1 }
func (n pinName) Function() string       { return string(n) }
func (n pinName) Pull() gpio.Pull        { return gpio.PullNoChange }
func (n pinName) DefaultPull() gpio.Pull { return gpio.PullNoChange }

func (n pinName) PWM(gpio.Duty, physic.Frequency) error {
	return fmt.Errorf("sim: %s has no PWM", n)
}

// outputPin is a GPIO output that calls drive, for each locked chip, when it is set.
type outputPin struct {
	pinName
	chips []*Chip
	drive func(*Chip, gpio.Level)

	mu    sync.Mutex
	level gpio.Level
}

func newOutput(name pinName, chips []*Chip, drive func(*Chip, gpio.Level)) *outputPin {
	p := &outputPin{pinName: name, chips: slices.Clone(chips), drive: drive}
	p.set(gpio.Low)
	return p
}

func (p *outputPin) set(level gpio.Level) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.level = level
	for _, c := range p.chips {
		c.lock()
		p.drive(c, level)
		c.unlock()
	}
}

func (p *outputPin) Out(level gpio.Level) error {
	p.set(level)
	return nil
}

func (p *outputPin) Read() gpio.Level {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.level
}

func (p *outputPin) In(gpio.Pull, gpio.Edge) error  { return fmt.Errorf("sim: %s is an output", p) }
func (p *outputPin) WaitForEdge(time.Duration) bool { return false }
func (p *outputPin) Halt() error                    { return nil }

// interruptPin is a GPIO input on the open-drain interrupt outputs of some chips.
type interruptPin struct {
	pinName
	chips []*Chip
	// changed wakes WaitForEdge, to look at the pin again.
	changed chan struct{}

	// mu is taken while a chip is locked, never the other way round.
	mu sync.Mutex
	// pulling counts the chips that pull the line down.
	pulling int
	// edge is the edge to detect. fired is set from such an edge until WaitForEdge returns it.
	edge          gpio.Edge
	fired, halted bool
}

// pull notes that one chip has begun or ceased to pull the line down.
func (p *interruptPin) pull(down bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	wasLow := p.pulling > 0
	edge := gpio.RisingEdge
	if down {
		p.pulling++
		edge = gpio.FallingEdge
	} else {
		p.pulling--
	}
	if wasLow != (p.pulling > 0) && (p.edge == edge || p.edge == gpio.BothEdges) {
		p.fired = true
		p.wake()
	}
}

func (p *interruptPin) wake() {
	select {
	case p.changed <- struct{}{}:
	default:
	}
}

// catchUp brings the chips up to the present, and returns when the line may
// next change by itself.
func (p *interruptPin) catchUp() (due time.Time) {
	for _, c := range p.chips {
		c.lock()
		_, next := c.model.interruptState()
		c.unlock()
		due = earlier(due, next)
	}
	return due
}

func (p *interruptPin) In(_ gpio.Pull, edge gpio.Edge) error {
	p.catchUp()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.edge = edge
	p.fired = false
	p.halted = false
	return nil
}

func (p *interruptPin) Read() gpio.Level {
	p.catchUp()
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.pulling == 0
}

func (p *interruptPin) WaitForEdge(timeout time.Duration) bool {
	var deadline time.Time
	if timeout >= 0 {
		deadline = time.Now().Add(timeout)
	}
	for {
		due := p.catchUp()
		p.mu.Lock()
		fired, halted := p.fired, p.halted
		p.fired = false
		p.mu.Unlock()
		if fired || halted || reached(time.Now(), deadline) {
			return fired && !halted
		}

		var timer <-chan time.Time
		due = earlier(due, deadline)
		if !due.IsZero() {
			timer = time.After(time.Until(due))
		}
		select {
		case <-p.changed:
		case <-timer:
		}
	}
}

func (p *interruptPin) Halt() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.halted = true
	p.wake()
	return nil
}

func (p *interruptPin) Out(gpio.Level) error { return fmt.Errorf("sim: %s is an input", p) }
