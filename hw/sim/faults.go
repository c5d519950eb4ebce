package sim

import "math/rand/v2"

// Condition is the state of an LED.
type Condition uint8

// The conditions. A broken LED gives no light.
const (
	Healthy Condition = iota
	Open
	Short
)

// SetLED breaks or repairs an LED. A dot that the chip lacks is ignored.
func (c *Chip) SetLED(dot int, condition Condition) {
	c.lock()
	defer c.unlock()
	if dot >= 0 && dot < len(c.board.leds) {
		c.board.leds[dot] = condition
		c.model.reactToChange()
	}
}

// PowerCycle cuts the power for an instant, which resets every register.
func (c *Chip) PowerCycle() {
	c.lock()
	defer c.unlock()
	c.pendingPageChange = nil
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
		m.reactToChange()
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

// randomBits returns some of the bits of mask, and at least one.
func randomBits(r *rand.Rand, mask uint64) uint64 {
	for {
		if bits := r.Uint64() & mask; bits != 0 {
			return bits
		}
	}
}
