package hw

import (
	"errors"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"
)

// fakeLine has the habits of a gpioioctl.GPIOLine that gpioLine must cope with.
type fakeLine struct {
	// busy is set while another program holds the line, and unplugged once its chip is gone.
	busy, unplugged bool
	// requested is set by the first request, even a refused one, and cleared only by Close.
	requested, held bool
	isOutput        bool
	level           gpio.Level
}

func (f *fakeLine) request() error {
	switch {
	case f.unplugged:
		return errors.New("no such device")
	case f.held:
		return nil
	case f.requested:
		return errors.New("inappropriate ioctl for device")
	}
	f.requested = true
	if f.busy {
		return errors.New("GPIOLine.Out(): line_request ioctl: device or resource busy")
	}
	f.held = true
	return nil
}

func (f *fakeLine) In(gpio.Pull, gpio.Edge) error {
	f.isOutput = false
	return f.request()
}

func (f *fakeLine) Out(level gpio.Level) error {
	if err := f.request(); err != nil {
		return err
	}
	f.isOutput = true
	f.level = level
	return nil
}

func (f *fakeLine) Read() gpio.Level {
	f.isOutput = false
	return f.level
}

func (f *fakeLine) Close() {
	f.requested = false
	f.held = false
}

func (*fakeLine) WaitForEdge(time.Duration) bool { return false }
func (*fakeLine) Halt() error                    { return nil }

// plugIn makes fake the driver of every line that is taken from now on.
func plugIn(t *testing.T, fake *fakeLine) {
	before := findLineDriver
	t.Cleanup(func() { findLineDriver = before })
	findLineDriver = func(string, int) (lineDriver, error) { return fake, nil }
}

func TestABusyLineIsNamedAndTakenOnceItIsFree(t *testing.T) {
	fake := &fakeLine{busy: true}
	plugIn(t, fake)
	line := &gpioLine{chip: "gpiochip0", offset: 17}
	if err := line.Out(gpio.High); err == nil || !strings.HasPrefix(err.Error(), "gpiochip0:17 is busy") {
		t.Errorf("while it is busy: %v", err)
	}
	fake.busy = false
	if err := line.Out(gpio.High); err != nil || fake.level != gpio.High {
		t.Errorf("once it is free: %v, and the line is %v", err, fake.level)
	}
}

func TestAnOutputMovesToAChipThatWasPluggedInAgain(t *testing.T) {
	first, second := &fakeLine{}, &fakeLine{}
	plugIn(t, first)
	line := &gpioLine{}
	if err := line.Out(gpio.Low); err != nil {
		t.Fatal(err)
	}
	first.unplugged = true
	plugIn(t, second)
	if err := line.Out(gpio.High); err != nil || second.level != gpio.High || first.held {
		t.Errorf("got %v, with the old line %+v and the new %+v", err, first, second)
	}
}

func TestReadingAnOutputLeavesItAnOutput(t *testing.T) {
	fake := &fakeLine{}
	plugIn(t, fake)
	line := &gpioLine{}
	if err := line.Out(gpio.High); err != nil {
		t.Fatal(err)
	}
	if level := line.Read(); level != gpio.High || !fake.isOutput {
		t.Errorf("read %v, and the line is %+v", level, fake)
	}
}
