package sim

import (
	"bytes"
	"math/rand/v2"
	"time"
)

// NewEEPROM returns a blank I2C EEPROM, which shares its addresses with the LED
// drivers. It reads FFh, and complains of any data written to it.
func NewEEPROM() *Chip { return newMemory("an EEPROM", bytes.Repeat([]byte{0xFF}, 256)) }

// NewMonitor returns a monitor's EDID, which like most is padded with zeros. It
// complains of any data written to it.
func NewMonitor() *Chip {
	return newMemory("a monitor", append([]byte("\x00\xff\xff\xff\xff\xff\xff\x00"), bytes.Repeat([]byte{1}, 120)...))
}

// NewSensor returns a device that has an ID in one register and zeros in the
// rest, such as a BME280 with 60h at D0h. It complains of any data written to it.
func NewSensor(register, id byte) *Chip {
	return newMemory("a sensor", append(make([]byte, register), id))
}

func newMemory(name string, content []byte) *Chip {
	c := &Chip{}
	m := &memory{board: &c.board, name: name}
	copy(m.content[:], content)
	c.model = m
	return c
}

// memory is 256 bytes behind a register pointer. It never takes a write.
type memory struct {
	*board
	noLEDs
	name    string
	content [256]byte
	pointer byte
}

func (m *memory) transfer(w, r []byte, _, _ time.Time) bool {
	if len(w) > 0 {
		m.pointer = w[0]
	}
	if len(w) > 1 {
		m.complain("wrote to %s, at %02Xh", m.name, w[0])
	}
	for i := range r {
		r[i] = m.content[m.pointer]
		m.pointer++
	}
	return true
}

// NewMultiplexer returns a TCA9548A with these channels on. Any byte that is
// written switches them; [Chip.Register] gives them.
func NewMultiplexer(channels byte) *Chip { return &Chip{model: &multiplexer{channels: channels}} }

// multiplexer has one register, its mask of channels.
type multiplexer struct {
	noLEDs
	channels byte
}

func (m *multiplexer) transfer(w, r []byte, _, _ time.Time) bool {
	for i := range r {
		r[i] = m.channels
	}
	if len(w) > 0 { // a new mask takes effect at the stop, so after the read
		m.channels = w[len(w)-1]
	}
	return true
}

func (m *multiplexer) peek(int, int) byte { return m.channels }

// noLEDs is embedded by the model of a device that is not an LED chip.
type noLEDs struct{ passive }

func (noLEDs) powerOn()                     {}
func (noLEDs) share(int, time.Time) float64 { return 0 }
func (noLEDs) currentMA(time.Time) float64  { return 0 }
func (noLEDs) corrupt(*rand.Rand)           {}
