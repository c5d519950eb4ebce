package sim

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// Chip is one emulated part, with its LEDs. A method that is meant for another
// part does nothing, or returns 0.
type Chip struct {
	mu    sync.Mutex
	board board
	model model

	unplugged bool
	// pendingPageChange is the write that [ChangesPageAtStop] holds back.
	pendingPageChange []byte

	// interruptPins are wired to the chip's interrupt output. interruptLow and
	// interruptDue are the model's interruptState as those pins were last told it.
	interruptPins []*interruptPin
	interruptLow  bool
	interruptDue  time.Time
}

// New returns a chip as it is after power-on. The part is named as in
// package parts, such as "is31fl3733".
func New(part string) (*Chip, error) {
	c := &Chip{}
	switch strings.ToLower(part) {
	case "is31fl3733":
		c.model = newFL373x(&c.board, 16, false)
	case "is31fl3733a":
		c.model = newFL373x(&c.board, 16, true)
	case "is31fl3736a":
		c.model = newFL373x(&c.board, 8, true)
	case "is31fl3736":
		c.model = newFL373x(&c.board, 8, false)
	case "is31fl3731":
		c.model = newFL3731(&c.board)
	case "is31fl3741":
		c.model = newFL3741(&c.board, false)
	case "is31fl3741a":
		c.model = newFL3741(&c.board, true)
	case "is31fl3749":
		c.model = newFL3749(&c.board)
	default:
		return nil, fmt.Errorf("sim: no emulator for the part %q", part)
	}
	c.model.powerOn()
	return c, nil
}

// lock locks the chip, and carries out its timed events up to the present, which
// it returns. Time passes for a chip only here, so it needs no goroutine.
func (c *Chip) lock() time.Time {
	c.mu.Lock()
	now := time.Now()
	c.model.advance(now)
	return now
}

// unlock tells the interrupt pins of any change, and unlocks the chip.
func (c *Chip) unlock() {
	defer c.mu.Unlock()
	if len(c.interruptPins) == 0 {
		return
	}
	low, due := c.model.interruptState()
	for _, pin := range c.interruptPins {
		if low != c.interruptLow {
			pin.pull(low)
		}
		if !due.Equal(c.interruptDue) {
			pin.wake()
		}
	}
	c.interruptLow = low
	c.interruptDue = due
}

// Light returns each dot's present share of full current: the product of its
// gain, its dot correction and its duty, each as the datasheet divides it. Full
// current is that of the scan and power mode that the chip is in.
func (c *Chip) Light() []float64 {
	now := c.lock()
	defer c.unlock()
	light := make([]float64, len(c.board.leds))
	for dot, led := range c.board.leds {
		if led == Healthy {
			light[dot] = c.model.share(dot, now)
		}
	}
	return light
}

// CurrentMA returns the mean current of all dots, with a current-setting
// resistor of 20 kΩ, or 10 kΩ on the IS31FL3741 and 1 kΩ on the IS31FL3749. A
// dot counts at its peak for as long as it breathes, and a broken
// LED as a healthy one.
func (c *Chip) CurrentMA() float64 {
	now := c.lock()
	defer c.unlock()
	return c.model.currentMA(now)
}

// Breathing returns the breath slot that drives each dot, 1 to 3, or 0.
func (c *Chip) Breathing() []uint8 {
	c.lock()
	defer c.unlock()
	slots := make([]uint8, len(c.board.leds))
	if m, ok := c.model.(*fl373x); ok {
		for dot := range slots {
			slots[dot] = m.slot(dot)
		}
	}
	return slots
}

// BreathStarts returns how often the breath engine has been started.
func (c *Chip) BreathStarts() int {
	c.lock()
	defer c.unlock()
	if m, ok := c.model.(*fl373x); ok {
		return m.starts
	}
	return 0
}

// Complaints returns the forbidden things that were done to the chip since the
// last call, up to the first hundred.
func (c *Chip) Complaints() []string {
	c.lock()
	defer c.unlock()
	complaints := c.board.complaints
	c.board.complaints = nil
	return slices.Compact(complaints)
}

// Register returns a register of an I2C part, even a write-only one, without
// side effects. From F0h up the page does not matter.
func (c *Chip) Register(page, address int) byte {
	c.lock()
	defer c.unlock()
	if m, ok := c.model.(interface{ peek(page, address int) byte }); ok {
		return m.peek(page, address)
	}
	return 0
}

// Function returns FC0 or FC1 of an IS31FL3749.
func (c *Chip) Function(n int) uint64 {
	c.lock()
	defer c.unlock()
	if m, ok := c.model.(*fl3749); ok && n >= 0 && n < len(m.fc) {
		return m.fc[n]
	}
	return 0
}

// busView is what a bus sees of a chip.
type busView struct {
	plugged, jammed bool
	role            role
}

func (c *Chip) busView() busView {
	c.lock()
	defer c.unlock()
	m, ok := c.model.(*fl373x)
	return busView{plugged: !c.unplugged, jammed: ok && m.jammed, role: c.model.syncRole()}
}

func (c *Chip) complain(format string, args ...any) {
	c.lock()
	defer c.unlock()
	c.board.complain(format, args...)
}

// checkSyncOrder complains if another chip is master already. It is called when
// this chip has just taken a role in the shared clock.
func (c *Chip) checkSyncOrder(neighbours []*Chip) {
	for _, other := range neighbours {
		if other != c && other.busView().role == master {
			c.complain("took a SYNC role while another chip was master; the one master comes last")
			return
		}
	}
}
