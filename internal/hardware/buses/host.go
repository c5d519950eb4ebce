package buses

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"periph.io/x/conn/v3/gpio"

	"ledagent/hw"
	"ledagent/hw/sim"
	"ledagent/internal/board/link"
	"ledagent/internal/settings"
	"ledagent/internal/sys/procs"
)

// emulatedHz is the clock of an emulated I2C bus.
const emulatedHz = 400_000

// Host holds the buses and GPIO lines of the machine that the agent runs on, so
// that panels can share them. They stay open until the program ends, because
// closing a bus would wait for a stuck transfer.
type Host struct {
	// OpenPin finds a GPIO. It is [hw.OpenPin] unless a test replaces it.
	OpenPin func(name string) (gpio.PinIO, error)
	// Lifelike makes emulated I2C buses block in the kernel, so that they cost
	// what real ones do. It is for benchmarks.
	Lifelike bool

	// buses has each bus by its name in the settings. Only Open uses it.
	buses map[string]*bus
	// resetLock is held by the one panel that is pulsing IICRST.
	resetLock chanLock

	// mu guards lines, the users of each line, and every panel's pins.
	mu    sync.Mutex
	lines []*line
}

// NewHost returns a host on which a bus's name is the path of its device. Tests
// can put their own buses in place of some paths with overrides.
func NewHost(overrides map[string]hw.Bus) *Host {
	h := &Host{OpenPin: hw.OpenPin, buses: map[string]*bus{}, resetLock: newChanLock()}
	for name, override := range overrides {
		h.buses[name] = newBus(override)
	}
	return h
}

// chanLock is a mutex for long holds. Unlike a [sync.Mutex], it serves its
// waiters in order, and a test's virtual clock can advance while they wait.
type chanLock chan struct{}

func newChanLock() chanLock { return make(chanLock, 1) }
func (l chanLock) lock()    { l <- struct{}{} }
func (l chanLock) unlock()  { <-l }

// bus is an open bus, which all the devices on it share.
type bus struct {
	hw.Bus
	// turn is the [link.Link.Turn] of all those devices.
	turn chanLock
	// emulatedI2C is set if this is an emulated I2C bus, to which chips can be attached.
	emulatedI2C *sim.I2C
}

func newBus(raw hw.Bus) *bus {
	b := &bus{Bus: raw, turn: newChanLock()}
	if raw.I2C != nil {
		b.emulatedI2C, _ = raw.I2C.(*sim.I2C)
		b.I2C = newSharedI2C(raw.I2C)
	}
	return b
}

// Board is one panel's connections to its chips: a link to each device, and the pins.
type Board struct {
	Links []link.Link
	// Emulators has an entry for each chip, which is nil for a real one.
	Emulators []*sim.Chip

	host   *Host
	pins   []*panelPin
	alerts chan struct{}
	// keepsPicture is set if the panel stays lit when the agent exits.
	keepsPicture bool
}

// Emulated reports whether every chip is emulated.
func (b *Board) Emulated() bool { return !slices.Contains(b.Emulators, nil) }

// Open prepares a panel's buses and pins. One that is missing is no error here,
// since it is tried again for as long as the panel runs. Open the panels one
// after another, and not concurrently.
func (h *Host) Open(p settings.Panel) (*Board, error) {
	board := &Board{host: h, alerts: make(chan struct{}, 1), keepsPicture: p.Keep}
	// The plain name "sim" stands for a bus that belongs to this panel alone.
	privateBuses := map[string]*bus{}
	for _, device := range p.Devices {
		emulators, err := newEmulators(p.Part, device)
		if err != nil {
			return nil, err
		}
		known := h.buses
		if device.Bus == settings.SimBus {
			known = privateBuses
		}
		// An emulated SPI bus is made with its cascade on it, so it cannot be shared.
		emulatedSPI := p.Part.Wire == hw.SPI && isEmulated(device)
		if known[device.Bus] == nil || emulatedSPI {
			known[device.Bus] = h.openBus(p.Part.Wire, device, emulators)
		}
		b := known[device.Bus]
		if isEmulated(device) && b.emulatedI2C != nil {
			b.emulatedI2C.Attach(device.Address, emulators[0])
		}
		board.Links = append(board.Links, b.linkTo(device, p.Part.Wire))
		board.Emulators = append(board.Emulators, emulators...)
	}
	board.pins = pinsOf(p)
	board.TakePins()
	return board, nil
}

func isEmulated(device settings.Device) bool { return strings.HasPrefix(device.Bus, settings.SimBus) }

// newEmulators returns an emulator for each chip of a device. They are all nil for a real device.
func newEmulators(part hw.Part, device settings.Device) ([]*sim.Chip, error) {
	chips := make([]*sim.Chip, device.Chips)
	if !isEmulated(device) {
		return chips, nil
	}
	for i := range chips {
		chip, err := sim.New(part.Name)
		if err != nil {
			return nil, err
		}
		chips[i] = chip
	}
	return chips, nil
}

// openBus opens the bus of a device. A real bus touches its file only at its first transfer.
func (h *Host) openBus(wire hw.Wire, device settings.Device, emulators []*sim.Chip) *bus {
	waiter := procs.NewWaiter() // every bus must be counted, also one that does not use its waiter
	switch {
	case wire == hw.I2C && isEmulated(device):
		emulated := sim.NewI2C(emulatedHz)
		if h.Lifelike {
			emulated.SetSleep(waiter.Sleep)
		}
		return newBus(hw.Bus{I2C: emulated})
	case wire == hw.I2C:
		return newBus(hw.Bus{I2C: hw.OpenI2CVia(device.Bus, waiter.Ioctl)})
	case isEmulated(device):
		return newBus(hw.Bus{SPI: sim.NewSPI(emulators...)})
	default:
		return newBus(hw.Bus{SPI: hw.OpenSPI(device.Bus)})
	}
}

// linkTo returns the link to a device on this bus.
func (b *bus) linkTo(device settings.Device, wire hw.Wire) link.Link {
	name := device.Bus
	if wire == hw.I2C {
		name = fmt.Sprintf("%#02x on %s", device.Address, device.Bus)
	}
	return link.Link{Name: name, Bus: b.Bus, Address: device.Address, Chips: device.Chips, Turn: b.turn}
}
