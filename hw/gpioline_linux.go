package hw

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
)

// The GPIO_V2_LINE_FLAG bits of linux/gpio.h.
const (
	lineInput    = 1 << 2
	lineOutput   = 1 << 3
	lineRising   = 1 << 4
	lineFalling  = 1 << 5
	linePullUp   = 1 << 8
	linePullDown = 1 << 9
	lineFloating = 1 << 10
)

// gpioLine is one line of a GPIO character device.
type gpioLine struct {
	chip, path string
	offset     int

	mu sync.Mutex
	// file is nil while the line is not taken.
	file   *os.File
	output bool
	pull   gpio.Pull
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

func (l *gpioLine) In(pull gpio.Pull, edge gpio.Edge) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	pulls := map[gpio.Pull]uint64{gpio.Float: lineFloating, gpio.PullDown: linePullDown, gpio.PullUp: linePullUp}
	edges := map[gpio.Edge]uint64{gpio.RisingEdge: lineRising, gpio.FallingEdge: lineFalling, gpio.BothEdges: lineRising | lineFalling}
	l.output, l.pull = false, pull
	return l.request(unix.GPIOV2LineConfig{Flags: lineInput | pulls[pull] | edges[edge]})
}

func (l *gpioLine) Out(level gpio.Level) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	values := unix.GPIOV2LineValues{Mask: 1}
	if level {
		values.Bits = 1
	}
	if l.file != nil && l.output && ioctl(l.file, unix.GPIO_V2_LINE_SET_VALUES_IOCTL, unsafe.Pointer(&values)) == nil {
		return nil
	}
	config := unix.GPIOV2LineConfig{Flags: lineOutput, Num_attrs: 1}
	config.Attrs[0] = unix.GPIOV2LineConfigAttribute{
		Attr: unix.GPIOV2LineAttribute{Id: unix.GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, Flags: values.Bits}, Mask: 1,
	}
	l.output, l.pull = true, gpio.PullNoChange
	return l.request(config)
}

// request takes the line afresh.
func (l *gpioLine) request(config unix.GPIOV2LineConfig) error {
	if l.file != nil {
		l.file.Close()
		l.file = nil
	}
	chip, err := openGPIOChip(l.path)
	if err != nil {
		return err
	}
	defer chip.Close()
	request := unix.GPIOV2LineRequest{Offsets: [64]uint32{uint32(l.offset)}, Num_lines: 1, Config: config}
	copy(request.Consumer[:], "ledagent")
	switch err := ioctl(chip, unix.GPIO_V2_GET_LINE_IOCTL, unsafe.Pointer(&request)); {
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("%s is busy: another program or a driver holds it, which gpioinfo names", l)
	case err != nil:
		return fmt.Errorf("cannot take %s: %w", l, err)
	}
	err = unix.SetNonblock(int(request.Fd), true) // for the deadline of WaitForEdge
	l.file = os.NewFile(uintptr(request.Fd), l.Name())
	return err
}

func (l *gpioLine) taken() *os.File {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.file
}

func (l *gpioLine) Read() gpio.Level {
	if l.taken() == nil && l.In(gpio.PullNoChange, gpio.NoEdge) != nil {
		return gpio.Low
	}
	values := unix.GPIOV2LineValues{Mask: 1}
	return ioctl(l.taken(), unix.GPIO_V2_LINE_GET_VALUES_IOCTL, unsafe.Pointer(&values)) == nil && values.Bits&1 != 0
}

// WaitForEdge waits for ever unless the timeout is above 0.
func (l *gpioLine) WaitForEdge(timeout time.Duration) bool {
	var deadline time.Time
	if timeout > 0 {
		deadline = time.Now().Add(timeout)
	}
	file := l.taken()
	if file == nil || file.SetReadDeadline(deadline) != nil {
		return false
	}
	var event [unsafe.Sizeof(unix.GPIOV2LineEvent{})]byte
	_, err := file.Read(event[:])
	return err == nil
}

// Halt ends a WaitForEdge.
func (l *gpioLine) Halt() error {
	if file := l.taken(); file != nil {
		return file.SetReadDeadline(time.Unix(1, 0))
	}
	return nil
}
