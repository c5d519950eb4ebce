package hw

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"syscall"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
)

// lineDriver is what gpioLine uses of a gpioioctl.GPIOLine.
type lineDriver interface {
	In(gpio.Pull, gpio.Edge) error
	Out(gpio.Level) error
	Read() gpio.Level
	WaitForEdge(time.Duration) bool
	Halt() error
	Close()
}

// findLineDriver is a variable so that tests can do without a GPIO chip.
var findLineDriver = periphGPIO.line

// gpioLine is one line of a GPIO chip, driven by periph's gpioioctl. It adds a
// name that is unique on the board, errors that say what to do, and a fresh
// start after a failure.
type gpioLine struct {
	chip   string
	offset int

	// mu guards the fields below. It is not held while waiting for an edge.
	mu sync.Mutex
	// driver is nil while the line is not taken.
	driver   lineDriver
	isOutput bool
	// level is what an output was last set to.
	level gpio.Level
	// pull and edge are how an input was last set up.
	pull gpio.Pull
	edge gpio.Edge
}

func (l *gpioLine) String() string         { return l.Name() }
func (l *gpioLine) Name() string           { return fmt.Sprintf("%s:%d", l.chip, l.offset) }
func (l *gpioLine) Number() int            { return l.offset }
func (l *gpioLine) Function() string       { return "" }
func (l *gpioLine) DefaultPull() gpio.Pull { return gpio.PullNoChange }

func (l *gpioLine) Pull() gpio.Pull {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.pull
}

func (l *gpioLine) PWM(gpio.Duty, physic.Frequency) error {
	return fmt.Errorf("PWM on %s: %w", l, errors.ErrUnsupported)
}

// In takes the line as an input.
func (l *gpioLine) In(pull gpio.Pull, edge gpio.Edge) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	err := l.take(func(d lineDriver) error { return d.In(pull, edge) })
	if err != nil {
		return err
	}
	l.pull = pull
	l.edge = edge
	if edge != gpio.NoEdge {
		// periph sets up the line's events in the first wait, without a lock. Have it
		// do so now, so that several goroutines can wait and call Halt later.
		l.driver.WaitForEdge(time.Nanosecond)
	}
	return nil
}

// Out sets the line, and takes it as an output if need be. periph takes an
// output at the low level, so a first Out(gpio.High) is low for a moment.
func (l *gpioLine) Out(level gpio.Level) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.level = level
	if l.isOutput {
		if err := l.driver.Out(level); err == nil {
			return nil
		}
		// The chip may have been unplugged and plugged in again, so start afresh.
	}
	err := l.take(func(d lineDriver) error { return d.Out(level) })
	if err != nil {
		return err
	}
	l.isOutput = true
	return nil
}

// take releases the line if it is held, and requests it from the kernel again
// by calling configure. The caller holds mu.
func (l *gpioLine) take(configure func(lineDriver) error) error {
	if l.driver != nil {
		l.driver.Close()
	}
	l.driver = nil
	l.isOutput = false
	l.pull = gpio.PullNoChange
	l.edge = gpio.NoEdge

	driver, err := findLineDriver(l.chip, l.offset)
	if err != nil {
		return err
	}
	if err := configure(driver); err != nil {
		// Until it is closed, periph believes that it has the line, and never asks again.
		driver.Close()
		return l.explain(err)
	}
	l.driver = driver
	return nil
}

// explain words the error of a request for the line. periph flattens the
// kernel's error to text, so the text is matched.
func (l *gpioLine) explain(err error) error {
	if strings.HasSuffix(err.Error(), syscall.EBUSY.Error()) {
		return fmt.Errorf("%s is busy: another program or a driver holds it, which gpioinfo names", l)
	}
	return fmt.Errorf("cannot take %s: %w", l, err)
}

// Read returns the line's level. A line that is not taken becomes an input.
func (l *gpioLine) Read() gpio.Level {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isOutput {
		return l.level // periph's Read would turn the line into an input
	}
	if l.driver == nil {
		err := l.take(func(d lineDriver) error { return d.In(gpio.PullNoChange, gpio.NoEdge) })
		if err != nil {
			return gpio.Low
		}
	}
	return l.driver.Read()
}

// WaitForEdge waits for ever unless the timeout is above 0. It returns false at
// once unless In has asked for edges.
func (l *gpioLine) WaitForEdge(timeout time.Duration) bool {
	l.mu.Lock()
	driver, edge := l.driver, l.edge
	l.mu.Unlock()
	if edge == gpio.NoEdge {
		return false
	}
	return driver.WaitForEdge(max(timeout, 0))
}

// Halt ends a WaitForEdge.
func (l *gpioLine) Halt() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.driver == nil {
		return nil
	}
	return l.driver.Halt()
}
