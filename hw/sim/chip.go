package sim

import (
	"fmt"
	"math/rand/v2"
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

	// alarmed and due are what the watchers last heard.
	watchers []*interruptPin
	alarmed  bool
	due      time.Time
}

// Condition is the state of an LED.
type Condition uint8

// The conditions. A broken LED gives no light.
const (
	Healthy Condition = iota
	Open
	Short
)

// model is the behaviour of one family of parts.
type model interface {
	powerOn()
	// advance does what was due by now.
	advance(now time.Time)
	// settle reacts to a change from outside the bus.
	settle()
	// share returns the share of full current that a dot is driven with.
	share(dot int, now time.Time) float64
	currentMA(now time.Time) float64
	// alarm reports whether the interrupt pin is low, and when that may next
	// change by itself, or the zero time.
	alarm() (low bool, due time.Time)
	role() role
	corrupt(r *rand.Rand)
}

// role is a chip's part in a shared scan clock.
type role uint8

const (
	alone role = iota
	master
	slave
)

// board is what surrounds a chip, and outlasts a loss of power.
type board struct {
	leds       []Condition
	address    uint16
	sdbLow     bool
	complaints []string
}

// maxComplaints bounds the memory of a chip whose complaints nobody collects.
const maxComplaints = 100

func (b *board) complain(format string, args ...any) {
	if len(b.complaints) < maxComplaints {
		b.complaints = append(b.complaints, fmt.Sprintf(format, args...))
	}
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

// lock takes the chip and brings it up to the present, which it returns.
func (c *Chip) lock() time.Time {
	c.mu.Lock()
	now := time.Now()
	c.model.advance(now)
	return now
}

// unlock tells the interrupt pins of any change, and releases the chip.
func (c *Chip) unlock() {
	defer c.mu.Unlock()
	if len(c.watchers) == 0 {
		return
	}
	low, due := c.model.alarm()
	for _, pin := range c.watchers {
		if low != c.alarmed {
			pin.pull(low)
		}
		if !due.Equal(c.due) {
			pin.wake()
		}
	}
	c.alarmed, c.due = low, due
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
// dot counts at its peak for as long as it breathes,
// and a broken LED as a healthy one.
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

// SetLED breaks or repairs an LED. A dot that the chip lacks is ignored.
func (c *Chip) SetLED(dot int, condition Condition) {
	c.lock()
	defer c.unlock()
	if dot >= 0 && dot < len(c.board.leds) {
		c.board.leds[dot] = condition
		c.model.settle()
	}
}

// PowerCycle cuts the power for an instant, which resets every register.
func (c *Chip) PowerCycle() {
	c.lock()
	defer c.unlock()
	c.model.powerOn()
}

// SetPlugged connects the chip to its bus or takes it off. It stays powered and
// keeps showing. On SPI one unplugged chip breaks the whole chain.
func (c *Chip) SetPlugged(plugged bool) {
	c.lock()
	defer c.unlock()
	c.unplugged = !plugged
}

// SetFlags sets the fault conditions of an IS31FL3749, which hold until the
// next call. Its flag register keeps a past one until Fault Flag Clear.
func (c *Chip) SetFlags(f Flags) {
	c.lock()
	defer c.unlock()
	if m, ok := c.model.(*fl3749); ok {
		m.conditions = f
		m.settle()
	}
}

// Corrupt acts as noise: it flips bits in one register of duty, on/off state,
// breath mode, gain, dot correction or de-ghosting. The same n has the same effect.
func (c *Chip) Corrupt(n uint64) {
	c.lock()
	defer c.unlock()
	c.model.corrupt(rand.New(rand.NewPCG(n, 0)))
}

// Jam hangs the interface of an I2C part. Every transfer on its bus then fails,
// until a pulse on [IICRST] or a [Chip.PowerCycle].
func (c *Chip) Jam() {
	c.lock()
	defer c.unlock()
	if m, ok := c.model.(*fl373x); ok {
		m.jammed = true
	}
}

// link is what a bus sees of a chip.
type link struct {
	plugged, jammed bool
	role            role
}

func (c *Chip) link() link {
	c.lock()
	defer c.unlock()
	m, ok := c.model.(*fl373x)
	return link{plugged: !c.unplugged, jammed: ok && m.jammed, role: c.model.role()}
}

func (c *Chip) complain(format string, args ...any) {
	c.lock()
	defer c.unlock()
	c.board.complain(format, args...)
}

// checkRole is called when the chip has just taken a role in the shared clock.
func (c *Chip) checkRole(neighbours []*Chip) {
	for _, other := range neighbours {
		if other != c && other.link().role == master {
			c.complain("took a SYNC role while another chip was master; the one master comes last")
			return
		}
	}
}

// noise returns some of the bits of mask, and at least one.
func noise(r *rand.Rand, mask uint64) uint64 {
	for {
		if bits := r.Uint64() & mask; bits != 0 {
			return bits
		}
	}
}
