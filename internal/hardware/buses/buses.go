// Package buses opens the buses and pins that a panel's settings name, real or
// emulated.
package buses

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/board/link"
	"ledagent/internal/settings"
	"ledagent/internal/sys/procs"
)

// emulatedHz is the clock of an emulated I2C bus.
const emulatedHz = 400_000

// Buses holds an agent's buses, so that panels on the same one take turns.
// They stay open until the program ends: closing one would wait for a stuck transfer.
type Buses struct {
	// OpenPin finds a GPIO. It is [hw.OpenPin] unless it is replaced.
	OpenPin func(name string) (gpio.PinIO, error)
	// Lifelike makes emulated I2C buses block in the kernel, so that they cost what real ones do.
	Lifelike bool

	byName map[string]*bus
	// pulsing is full while a panel gathers buses to pulse IICRST.
	pulsing chan struct{}

	mu    sync.Mutex
	lines []*line
}

// NewBuses returns a set in which each name in given stands for that bus, and
// every other for the device at that path.
func NewBuses(given map[string]hw.Bus) *Buses {
	b := &Buses{OpenPin: hw.OpenPin, byName: map[string]*bus{}, pulsing: make(chan struct{}, 1)}
	for name, to := range given {
		b.byName[name] = newBus(to)
	}
	return b
}

type bus struct {
	hw.Bus
	turn chan struct{}
	// emulated is set on an I2C bus that takes emulated chips.
	emulated *sim.I2C
}

func newBus(to hw.Bus) *bus {
	b := &bus{Bus: to, turn: make(chan struct{}, 1)}
	if to.I2C != nil {
		b.emulated, _ = to.I2C.(*sim.I2C)
		b.I2C = share(to.I2C)
	}
	return b
}

// Board is one panel's way to its chips.
type Board struct {
	Links []link.Link
	// Emulators has an entry for each chip, which is nil for a real one.
	Emulators []*sim.Chip

	buses  *Buses
	pins   []*wiredPin
	alerts chan struct{}
	// keep is set if the picture stays up at exit.
	keep bool
}

// Emulated reports whether every chip is emulated.
func (b *Board) Emulated() bool { return !slices.Contains(b.Emulators, nil) }

// Open prepares a panel's buses and pins. One that is missing is no error here:
// it is tried again for as long as the panel runs.
func (b *Buses) Open(p settings.Panel) (*Board, error) {
	board := &Board{buses: b, alerts: make(chan struct{}, 1), keep: p.Keep}
	// A panel's plain "sim" is one bus, unless BUS lists one for each chip.
	own := map[string]*bus{}
	for _, device := range p.Devices {
		emulators, err := emulate(p.Part, device)
		if err != nil {
			return nil, err
		}
		known := b.byName
		if device.Bus == settings.SimBus {
			known = own
		}
		if known[device.Bus] == nil || p.Part.Wire == hw.SPI && emulators[0] != nil {
			known[device.Bus] = b.open(p.Part.Wire, device.Bus, emulators)
		}
		opened := known[device.Bus]
		link := link.Link{Name: device.Bus, Bus: opened.Bus, Address: device.Address, Chips: device.Chips, Turn: opened.turn}
		if p.Part.Wire == hw.I2C {
			link.Name = fmt.Sprintf("%#02x on %s", device.Address, device.Bus)
		}
		if opened.emulated != nil && emulators[0] != nil {
			opened.emulated.Attach(device.Address, emulators[0])
		}
		board.Links = append(board.Links, link)
		board.Emulators = append(board.Emulators, emulators...)
	}
	board.wire(p)
	return board, nil
}

func emulate(part hw.Part, device settings.Device) ([]*sim.Chip, error) {
	chips := make([]*sim.Chip, device.Chips)
	if !strings.HasPrefix(device.Bus, settings.SimBus) {
		return chips, nil
	}
	for i := range chips {
		var err error
		if chips[i], err = sim.New(part.Name); err != nil {
			return nil, err
		}
	}
	return chips, nil
}

func (b *Buses) open(wire hw.Wire, path string, emulators []*sim.Chip) *bus {
	waiter, sleep := procs.NewWaiter(), time.Sleep
	if b.Lifelike {
		sleep = waiter.Sleep
	}
	switch emulated := emulators[0] != nil; {
	case emulated && wire == hw.I2C:
		bus := sim.NewI2C(emulatedHz)
		bus.SetSleep(sleep)
		return newBus(hw.Bus{I2C: bus})
	case emulated:
		return newBus(hw.Bus{SPI: sim.NewSPI(emulators...)})
	case wire == hw.I2C:
		return newBus(hw.Bus{I2C: hw.OpenI2CVia(path, waiter.Ioctl)})
	default:
		return newBus(hw.Bus{SPI: hw.OpenSPI(path)})
	}
}
